/* Every hit walks left to the start of its line, and hits that meet there are one. The survivors
 * walk right. excerpts.c does those walks. How the lines are then numbered and given their context
 * depends on the block's order: see gather_line_order.c and gather_text_order.c. */
#include "excerpts.h"

/* Leaves out the first `skip` bytes of the block, or its first line, if that line was gathered.
 * Even an offset that nobody asked for is 0 for the first line, and for no other. */
static void skip_start(Gathered *result, uint32_t skip)
{
    Place *places = result->places;
    if (!skip || !result->place_count || places->offset)
        return;
    uint32_t end = (uint32_t)((uint8_t *)memchr(result->text, '\n', result->size) - result->text);
    uint32_t dropped = skip == WHOLE_LINE ? end + 1 : smaller(skip, end);
    memmove(result->text, result->text + dropped, result->size -= dropped);
    *places = (Place){.position = 0, .line = skip == WHOLE_LINE, .offset = dropped};
    for (uint32_t i = 1; i < result->place_count; i++)
        places[i].position -= smaller(dropped, places[i].position);
    bool is_first_place_empty = result->place_count > 1 ? !places[1].position : !result->size;
    if (is_first_place_empty)
        memmove(places, places + 1, --result->place_count * sizeof *places);
}

Status gather_lines(Stepper *stepper, const Rows *ranges, uint32_t range_count,
                    const LineRequest *request, Gathered *result)
{
    Gathering self = {.stepper = stepper, .head = stepper->head, .request = *request};
    Status status = self.head->order == LINE_ORDER
                        ? gather_in_line_order(&self, ranges, range_count, result)
                        : gather_in_text_order(&self, ranges, range_count, result);
    trails_free(&self.trails);
    free(self.excerpts);
    TRY(status);
    if (result->place_count && (!result->size || result->text[result->size - 1] != '\n'))
        return MALFORMED;
    skip_start(result, request->skip);
    return OK;
}

/* Counts the distinct rows at which the walks' lines start. `walks` has room for one more. */
static Status count_starts(Stepper *stepper, Walk *walks, uint32_t count, bool without_first_line,
                           Keyed **ends, uint32_t *result)
{
    const Head *head = stepper->head;
    bool by_lines = head->order == LINE_ORDER;
    /* A last line without LF is not counted. In text order its row is found by one more walk, from
     * the end of the text, which is row 0. */
    walks[count].row = 0;
    uint32_t walk_count = count + !by_lines;
    TRY(walk_left(stepper, 0, NULL, walks, walk_count, ends));
    uint32_t first_line = by_lines ? 0 : head->primary_row;
    uint32_t unended_line = by_lines ? whole_lines(head) : walks[count].row;
    *result = 0;
    for (uint32_t i = 0; i < walk_count; i++) {
        uint32_t row = (*ends)[i].key;
        bool is_new = !i || row != (*ends)[i - 1].key;
        *result += is_new && row != unended_line && !(without_first_line && row == first_line);
    }
    return OK;
}

Status count_hit_lines(Stepper *stepper, const Rows *ranges, uint32_t range_count,
                       bool without_first_line, uint32_t *result)
{
    Walk *walks;
    Keyed *ends = NULL;
    uint32_t count;
    TRY(walks_from_rows(ranges, range_count, &walks, &count));
    Status status = count_starts(stepper, walks, count, without_first_line, &ends, result);
    free(walks);
    free(ends);
    return status;
}

/* The result's text has what each walk passed, and an LF. This takes out the start of each. */
static void drop_free_bytes(uint32_t free_size, const Walk *walks, uint32_t count, Gathered *result)
{
    const uint8_t *next = result->text;
    for (const Walk *walk = walks; walk < walks + count; next += walk++->size + 1) {
        uint32_t dropped = smaller(free_size, walk->size), kept = walk->size + 1 - dropped;
        memmove(result->text + result->size, next + dropped, kept);
        result->size += kept;
    }
}

Status gather_continuations(Stepper *stepper, const Rows *ranges, uint32_t range_count,
                            uint32_t size, const uint8_t allowed[256], Gathered *result)
{
    Order order = stepper->head->order;
    Trails trails = {0};
    /* In text order a hit's row is at the start of the string, so its walk must first pass that. */
    Route route = {.direction = rightwards(order),
                   .trails = &trails,
                   .allowed = allowed,
                   .free_size = order == TEXT_ORDER ? size : 0};
    Walk *walks;
    uint32_t count;
    TRY(walks_from_rows(ranges, range_count, &walks, &count));
    Status status = walk_all(stepper, &route, walks, count);
    if (status == OK)
        status = spell_walks(stepper, &route, walks, count, &result->text);
    if (status == OK)
        drop_free_bytes(route.free_size, walks, count, result);
    trails_free(&trails);
    free(walks);
    return status;
}
