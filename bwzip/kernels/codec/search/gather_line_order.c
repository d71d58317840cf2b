/* Gathers lines from a block in line order, where the row at the start of a line is its number.
 *   1. Walk from the hits to the starts of their lines. That numbers and sorts the lines.
 *   2. Walk from the hits to the ends of their lines.
 *   3. Read each line of context from its start, which is the row of its number.
 *   4. Write the lines. Those that follow each other share a place.
 *   5. If byte offsets are wanted, measure the lines between each place and a sample.
 */
#include "excerpts.h"

/* Lists each hit's line with its context, and returns how many lines those are. A line of context
 * gets an excerpt that has only its row, and a walk from there. With NULL lists it only counts.
 *
 * A hit in a last line that is not whole has no excerpt, but the lines before it are its context.
 */
static uint64_t list_context(const Gathering *self, bool hits_last_line, Excerpt *excerpts,
                             Walk *walks)
{
    uint64_t total = 0;
    uint32_t end = whole_lines(self->head), unlisted = 0; /* the first line not yet dealt with */
    for (uint32_t i = 0; i < self->count + hits_last_line; i++) {
        uint32_t hit = i < self->count ? self->excerpts[i].left.row : end;
        uint32_t next_hit = i + 1 < self->count ? self->excerpts[i + 1].left.row : end;
        uint32_t first = larger(unlisted, hit - smaller(hit, self->request.before));
        unlisted = smaller(hit + 1 + self->request.after, next_hit);
        total += unlisted - first;
        for (uint32_t line = first; excerpts && line < unlisted; line++) {
            *excerpts++ = line == hit ? self->excerpts[i] : (Excerpt){.left.row = line};
            if (line != hit)
                walks++->row = line;
        }
    }
    return total;
}

static Status read_context(Gathering *self, bool hits_last_line, uint32_t total, Walk *walks)
{
    Excerpt *excerpts = malloc((total + 1) * sizeof *excerpts);
    if (!excerpts)
        return NO_MEMORY;
    list_context(self, hits_last_line, excerpts, walks);
    uint32_t added = total - self->count;
    free(self->excerpts);
    self->excerpts = excerpts;
    self->count = total;
    TRY(walk_all(self->stepper, &(Route){.direction = GROW, .trails = &self->trails}, walks,
                 added));
    for (Excerpt *excerpt = excerpts; excerpt < excerpts + total; excerpt++) {
        bool is_context = !excerpt->left.at_edge; /* It has had no walk to the left. */
        if (is_context)
            excerpt->right = *walks++;
    }
    return OK;
}

static Status add_context(Gathering *self, bool hits_last_line)
{
    uint64_t total = list_context(self, hits_last_line, NULL, NULL);
    Walk *walks;
    TRY(new_walks(total, &walks));
    Status status = read_context(self, hits_last_line, (uint32_t)total, walks);
    free(walks);
    return status;
}

static Status write_lines(Gathering *self, Gathered *result)
{
    uint32_t room;
    TRY(reserve_result(self, result, &room));
    for (const Excerpt *excerpt = self->excerpts; excerpt < self->excerpts + self->count;
         excerpt++) {
        uint32_t line = excerpt->left.row;
        /* The number stands in for the offset, as it too is 0 for the first line alone. */
        Place place = {.position = result->size, .line = line, .offset = line};
        bool follows = excerpt > self->excerpts && excerpt[-1].left.row + 1 == line;
        TRY(aim_excerpt(self, excerpt, place.position, room, result));
        if (!follows)
            result->places[result->place_count++] = place;
    }
    write_trails(&self->trails);
    return OK;
}

static Status find_offsets(Stepper *stepper, Gathered *result)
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

Status gather_in_line_order(Gathering *self, const Rows *ranges, uint32_t range_count,
                            Gathered *result)
{
    TRY(find_excerpts(self, ranges, range_count, 0));
    bool hits_last_line =
        self->count && self->excerpts[self->count - 1].left.row == whole_lines(self->head);
    self->count -= hits_last_line;
    TRY(complete_excerpts(self, 0));
    if (self->request.before || self->request.after)
        TRY(add_context(self, hits_last_line));
    TRY(write_lines(self, result));
    return self->request.detail == OFFSETS ? find_offsets(self->stepper, result) : OK;
}
