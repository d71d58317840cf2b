/* Every hit walks left to the start of its line, and hits that meet there are one. The survivors
 * walk right. In line order the row at the start is the line's number, and context is read from the
 * rows beside it. In text order the walks take in the context, and their starts must be located. */
#include "gather.h"

#include "sorting.h"

/* Whole lines round one hit. */
typedef struct {
    Walk left, right;
} Excerpt;

typedef struct {
    Stepper *stepper;
    const Head *head;
    LineRequest request;
    Trails trails;
    Walk *walks, *rightwards;
    Keyed *order;
    Excerpt *excerpts; /* in the order of the text */
    Spot *starts;      /* of each excerpt */
    uint32_t count;
    bool hits_unended_line; /* line order only: it has no excerpt, but it has context */
} Gathering;

/* There is room for one more. */
static Status list_walks(const Rows *ranges, uint32_t range_count, Walk **walks, uint32_t *count)
{
    uint64_t total = 0;
    for (const Rows *rows = ranges; rows < ranges + range_count; rows++)
        total += rows->stop - rows->first;
    TRY(new_walks(total, walks));
    *count = 0;
    for (const Rows *rows = ranges; rows < ranges + range_count; rows++) {
        for (uint32_t row = rows->first; row < rows->stop; row++)
            (*walks)[(*count)++].row = row;
    }
    return OK;
}

/* Line order only: the lines that have their own LF. */
static uint32_t whole_lines(const Head *head)
{
    return head->newlines - (head->column_size - head->text_size);
}

static Status walk_left(Stepper *stepper, uint32_t more_lines, Trails *trails, Walk *walks,
                        uint32_t count, Keyed **order)
{
    Route route = {leftwards(stepper->head->order), more_lines, NO_LIMIT, NULL, trails, NULL, 0};
    TRY(walk_all(stepper, &route, walks, count));
    if (!(*order = malloc((count + 1) * sizeof **order)))
        return NO_MEMORY;
    for (uint32_t i = 0; i < count; i++) {
        if (stepper->head->order == LINE_ORDER && !walks[i].at_edge)
            return MALFORMED;
        (*order)[i] = (Keyed){walks[i].row, i};
    }
    return sort_by_key(*order, count);
}

static Status count_starts(Stepper *stepper, Walk *walks, uint32_t count, bool without_first_line,
                           Keyed **order, uint32_t *result)
{
    const Head *head = stepper->head;
    bool by_lines = head->order == LINE_ORDER;
    /* In text order, one more walk from the end finds the line that has no LF, if there is one. */
    walks[count].row = 0;
    TRY(walk_left(stepper, 0, NULL, walks, count + !by_lines, order));
    uint32_t first = by_lines ? 0 : head->primary_row;
    uint32_t unended = by_lines ? whole_lines(head) : walks[count].row;
    *result = 0;
    for (uint32_t i = 0; i < count + !by_lines; i++) {
        uint32_t row = (*order)[i].key;
        *result += (!i || row != (*order)[i - 1].key) && row != unended &&
                   !(without_first_line && row == first);
    }
    return OK;
}

Status count_hit_lines(Stepper *stepper, const Rows *ranges, uint32_t range_count,
                       bool without_first_line, uint32_t *result)
{
    Walk *walks;
    Keyed *order = NULL;
    uint32_t count;
    TRY(list_walks(ranges, range_count, &walks, &count));
    Status status = count_starts(stepper, walks, count, without_first_line, &order, result);
    free(walks);
    free(order);
    return status;
}

/* Of the hits that met, keeps the one that came furthest: the others lie on its way. */
static void drop_repeats(Gathering *self)
{
    uint32_t kept = 0;
    for (const Keyed *hit = self->order; hit < self->order + self->count; hit++) {
        if (!kept || hit->key != self->order[kept - 1].key)
            self->order[kept++] = *hit;
        else if (self->walks[hit->number].size > self->walks[self->order[kept - 1].number].size)
            self->order[kept - 1] = *hit;
    }
    self->hits_unended_line = kept && self->head->order == LINE_ORDER &&
                              self->order[kept - 1].key == whole_lines(self->head);
    self->count = kept - self->hits_unended_line;
}

/* The walks set out in the order of their rows, so that neighbours go together. */
static Status walk_right(Gathering *self, uint32_t hit_count, uint32_t more_lines)
{
    Walk *walks = self->rightwards;
    for (uint32_t hit = 0; hit < hit_count; hit++)
        walks[hit].size = 0;
    for (uint32_t i = 0; i < self->count; i++) {
        self->excerpts[i].left = self->walks[self->order[i].number];
        walks[self->order[i].number].size = i + 1;
    }
    for (uint32_t hit = 0, kept = 0; hit < hit_count; hit++) {
        if (walks[hit].size) {
            self->order[kept].number = walks[hit].size - 1;
            walks[kept++].row = walks[hit].row;
        }
    }
    Route route = {
        rightwards(self->head->order), more_lines, NO_LIMIT, NULL, &self->trails, NULL, 0};
    TRY(walk_all(self->stepper, &route, walks, self->count));
    for (uint32_t i = 0; i < self->count; i++)
        self->excerpts[self->order[i].number].right = walks[i];
    return OK;
}

static Status sort_by_offset(Gathering *self)
{
    for (uint32_t i = 0; i < self->count; i++)
        self->order[i] = (Keyed){self->starts[i].offset, i};
    TRY(sort_by_key(self->order, self->count));
    Excerpt *excerpts = malloc((self->count + 1) * sizeof *excerpts);
    Spot *starts = malloc((self->count + 1) * sizeof *starts);
    for (uint32_t i = 0; excerpts && starts && i < self->count; i++) {
        excerpts[i] = self->excerpts[self->order[i].number];
        starts[i] = self->starts[self->order[i].number];
    }
    free(self->excerpts);
    free(self->starts);
    self->excerpts = excerpts;
    self->starts = starts;
    return excerpts && starts ? OK : NO_MEMORY;
}

/* Without places, only the first line of the block needs to be known, and to come first. */
static Status place_suffixes(Gathering *self, bool *placed)
{
    Detail detail = self->request.detail;
    *placed = detail >= NUMBERS || (detail == IN_ORDER && self->count > 1);
    for (uint32_t i = 0; i < self->count; i++) {
        uint32_t row = self->order[i].key;
        self->starts[i] = (Spot){row, row != self->head->primary_row, 0};
    }
    return *placed ? locate_spots(self->stepper, self->starts, self->count) : OK;
}

/* Calls for the lines of context that are no hits, and returns how many lines there are in all.
 * It only counts if `excerpts` is NULL. */
static uint64_t list_context(const Gathering *self, Excerpt *excerpts, Walk *walks)
{
    uint64_t total = 0;
    uint32_t end = whole_lines(self->head);
    for (uint32_t i = 0, next = 0; i < self->count + self->hits_unended_line; i++) {
        uint32_t hit = i < self->count ? self->excerpts[i].left.row : end;
        uint32_t limit = i + 1 < self->count ? self->excerpts[i + 1].left.row : end;
        uint32_t first = larger(next, hit - smaller(hit, self->request.before));
        next = smaller(hit + 1 + self->request.after, limit);
        total += next - first;
        for (uint32_t line = first; excerpts && line < next; line++) {
            *excerpts++ = line == hit ? self->excerpts[i] : (Excerpt){.left.row = line};
            if (line != hit)
                walks++->row = line;
        }
    }
    return total;
}

static Status add_context(Gathering *self)
{
    uint64_t total = list_context(self, NULL, NULL);
    free(self->walks);
    TRY(new_walks(total, &self->walks));
    Excerpt *excerpts = malloc((total + 1) * sizeof *excerpts);
    if (!excerpts)
        return NO_MEMORY;
    list_context(self, excerpts, self->walks);
    uint32_t added = (uint32_t)total - self->count;
    free(self->excerpts);
    self->excerpts = excerpts;
    self->count = (uint32_t)total;
    TRY(walk_all(self->stepper, &(Route){GROW, 0, NO_LIMIT, NULL, &self->trails, NULL, 0},
                 self->walks, added));
    for (uint32_t i = 0, walk = 0; i < self->count; i++) {
        if (!excerpts[i].left.at_edge)
            excerpts[i].right = self->walks[walk++];
    }
    return OK;
}

/* The size of the excerpt's whole lines, which it writes. There is room for its walks and an LF. */
static uint32_t write_excerpt(const Trails *trails, const Excerpt *excerpt, uint8_t *text)
{
    uint32_t size = excerpt->left.size + excerpt->right.size;
    copy_trail(trails, &excerpt->left, true, text);
    copy_trail(trails, &excerpt->right, false, text + excerpt->left.size);
    if (!excerpt->right.at_edge)
        text[size++] = '\n';
    while (size && text[size - 1] != '\n')
        size--;
    return size;
}

/* Excerpts that touch or overlap share a place. */
static Status write_excerpts(const Gathering *self, bool placed, Gathered *result)
{
    uint64_t room = 0;
    for (const Excerpt *excerpt = self->excerpts; excerpt < self->excerpts + self->count; excerpt++)
        room += (uint64_t)excerpt->left.size + excerpt->right.size + 1;
    room = room <= self->head->column_size ? room : self->head->column_size + 1;
    result->text = malloc(room + 1);
    result->places = malloc((self->count + 1) * sizeof *result->places);
    if (!result->text || !result->places)
        return NO_MEMORY;
    bool by_lines = self->head->order == LINE_ORDER;
    for (uint32_t i = 0; i < self->count; i++) {
        const Excerpt *excerpt = &self->excerpts[i];
        Place place = by_lines
                          ? (Place){result->size, excerpt->left.row, excerpt->left.row}
                          : (Place){result->size, self->starts[i].line, self->starts[i].offset};
        bool follows = by_lines && i && excerpt[-1].left.row + 1 == place.line;
        if (!by_lines && placed && result->place_count) {
            const Place *last = &result->places[result->place_count - 1];
            follows = place.offset - last->offset <= result->size - last->position;
            place.position = follows ? last->position + place.offset - last->offset : result->size;
        }
        if ((uint64_t)place.position + excerpt->left.size + excerpt->right.size >= room)
            return MALFORMED;
        uint32_t size = write_excerpt(&self->trails, excerpt, result->text + place.position);
        result->size = larger(result->size, place.position + size);
        if (size && !follows)
            result->places[result->place_count++] = place;
    }
    return !result->size || result->text[result->size - 1] == '\n' ? OK : MALFORMED;
}

static Status measure_places(Stepper *stepper, Gathered *result)
{
    Spot *spots = malloc((result->place_count + 1) * sizeof *spots);
    if (!spots)
        return NO_MEMORY;
    for (uint32_t i = 0; i < result->place_count; i++)
        spots[i].line = result->places[i].line;
    Status status = find_line_offsets(stepper, spots, result->place_count);
    for (uint32_t i = 0; status == OK && i < result->place_count; i++)
        result->places[i].offset = spots[i].offset;
    free(spots);
    return status;
}

/* Even an offset that nobody asked for is 0 for the first line, and for no other. */
static void skip_start(Gathered *result, uint32_t skip)
{
    Place *places = result->places;
    if (!skip || !result->place_count || places->offset)
        return;
    uint32_t end = (uint32_t)((uint8_t *)memchr(result->text, '\n', result->size) - result->text);
    uint32_t dropped = skip == WHOLE_LINE ? end + 1 : smaller(skip, end);
    memmove(result->text, result->text + dropped, result->size -= dropped);
    *places = (Place){0, skip == WHOLE_LINE, dropped};
    for (uint32_t i = 1; i < result->place_count; i++)
        places[i].position -= smaller(dropped, places[i].position);
    if (result->place_count > 1 ? !places[1].position : !result->size)
        memmove(places, places + 1, --result->place_count * sizeof *places);
}

static Status gather(Gathering *self, const Rows *ranges, uint32_t range_count, Gathered *result)
{
    bool by_lines = self->head->order == LINE_ORDER, placed = true;
    const LineRequest *request = &self->request;
    uint32_t hit_count;
    TRY(list_walks(ranges, range_count, &self->walks, &hit_count));
    TRY(list_walks(ranges, range_count, &self->rightwards, &self->count));
    TRY(walk_left(self->stepper, by_lines ? 0 : request->before, &self->trails, self->walks,
                  hit_count, &self->order));
    drop_repeats(self);
    self->excerpts = malloc((self->count + 1) * sizeof *self->excerpts);
    self->starts = malloc((self->count + 1) * sizeof *self->starts);
    if (!self->excerpts || !self->starts)
        return NO_MEMORY;
    /* Locating goes leftwards too, so it comes while the tables for that are at hand. */
    if (!by_lines)
        TRY(place_suffixes(self, &placed));
    TRY(walk_right(self, hit_count, by_lines ? 0 : request->after));
    if (!by_lines)
        TRY(sort_by_offset(self));
    else if (request->before || request->after)
        TRY(add_context(self));
    TRY(write_excerpts(self, placed, result));
    if (by_lines && request->detail == OFFSETS)
        TRY(measure_places(self->stepper, result));
    skip_start(result, request->skip);
    return OK;
}

Status gather_lines(Stepper *stepper, const Rows *ranges, uint32_t range_count,
                    const LineRequest *request, Gathered *result)
{
    Gathering self = {.stepper = stepper, .head = stepper->head, .request = *request};
    Status status = gather(&self, ranges, range_count, result);
    free(self.trails.cells);
    free(self.walks);
    free(self.rightwards);
    free(self.order);
    free(self.excerpts);
    free(self.starts);
    return status;
}

static Status write_continuations(const Route *route, const Walk *walks, uint32_t count,
                                  Gathered *result)
{
    uint64_t room = 0;
    for (const Walk *walk = walks; walk < walks + count; walk++)
        room += (uint64_t)walk->size + 1;
    if (room > MAX_TEXT_SIZE)
        return TOO_COSTLY;
    if (!(result->text = malloc(room + 1)))
        return NO_MEMORY;
    for (const Walk *walk = walks; walk < walks + count; walk++) {
        uint8_t *text = result->text + result->size;
        uint32_t passed = smaller(route->free_size, walk->size);
        copy_trail(route->trails, walk, false, text);
        memmove(text, text + passed, walk->size - passed);
        result->size += walk->size - passed;
        result->text[result->size++] = '\n';
    }
    return OK;
}

Status gather_continuations(Stepper *stepper, const Rows *ranges, uint32_t range_count,
                            uint32_t size, const uint8_t allowed[256], Gathered *result)
{
    Order order = stepper->head->order;
    Trails trails = {0};
    Route route = {
        rightwards(order), 0, NO_LIMIT, NULL, &trails, allowed, order == TEXT_ORDER ? size : 0};
    Walk *walks;
    uint32_t count;
    TRY(list_walks(ranges, range_count, &walks, &count));
    Status status = walk_all(stepper, &route, walks, count);
    if (status == OK)
        status = write_continuations(&route, walks, count, result);
    free(trails.cells);
    free(walks);
    return status;
}
