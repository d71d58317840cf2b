/* Gathers lines from a block in text order, where a walk can go on from one line into the next.
 *   1. Walk from the hits to the left, through the context before them.
 *   2. Locate the rows at which those walks ended, if the lines' order or numbers are wanted. That
 *      goes leftwards too, so it comes while the tables for that direction are at hand.
 *   3. Walk from the hits to the right, through the context after them.
 *   4. Write the excerpts in the order of their offsets. Those that touch or overlap share a place.
 */
#include "excerpts.h"

/* Gives each excerpt its start. Unless they `are_located`, all that is known of an offset is
 * whether it is 0, which is enough to put the block's first line first. */
static Status find_starts(const Gathering *self, bool are_located, Spot *starts)
{
    for (uint32_t i = 0; i < self->count; i++) {
        uint32_t row = self->excerpts[i].left.row;
        starts[i] = (Spot){.row = row, .offset = row != self->head->primary_row};
    }
    return are_located ? locate_spots(self->stepper, starts, self->count) : OK;
}

/* `by_offset` has the numbers of the excerpts in the order in which they are written. */
static Status write_excerpts(Gathering *self, bool are_located, const Spot *starts,
                             const Keyed *by_offset, Gathered *result)
{
    uint32_t room;
    TRY(reserve_result(self, result, &room));
    for (const Keyed *next = by_offset; next < by_offset + self->count; next++) {
        const Excerpt *excerpt = &self->excerpts[next->number];
        if (excerpt->right.at_edge && !excerpt->left.newlines && !excerpt->right.newlines)
            continue; /* It has nothing but a last line without LF. */
        const Spot *start = &starts[next->number];
        Place place = {.position = result->size, .line = start->line, .offset = start->offset};
        bool joins_last = false;
        if (are_located && result->place_count) {
            const Place *last = &result->places[result->place_count - 1];
            uint32_t distance = place.offset - last->offset;
            if ((joins_last = distance <= result->size - last->position))
                place.position = last->position + distance;
        }
        TRY(aim_excerpt(self, excerpt, place.position, room, result));
        if (!joins_last)
            result->places[result->place_count++] = place;
    }
    write_trails(&self->trails);
    /* Context may have reached into a last line without LF, which is left out. */
    uint32_t last_start =
        result->place_count ? result->places[result->place_count - 1].position : 0;
    while (result->size > last_start && result->text[result->size - 1] != '\n')
        result->size--;
    return OK;
}

static Status place_and_write(Gathering *self, Spot *starts, Keyed *by_offset, Gathered *result)
{
    Detail detail = self->request.detail;
    bool are_located = detail >= NUMBERS || (detail == IN_ORDER && self->count > 1);
    TRY(find_starts(self, are_located, starts));
    TRY(complete_excerpts(self, self->request.after));
    for (uint32_t i = 0; i < self->count; i++)
        by_offset[i] = (Keyed){starts[i].offset, i};
    TRY(sort_by_key(by_offset, self->count));
    return write_excerpts(self, are_located, starts, by_offset, result);
}

Status gather_in_text_order(Gathering *self, const Rows *ranges, uint32_t range_count,
                            Gathered *result)
{
    TRY(find_excerpts(self, ranges, range_count, self->request.before));
    Spot *starts = malloc((self->count + 1) * sizeof *starts);
    Keyed *by_offset = malloc((self->count + 1) * sizeof *by_offset);
    Status status =
        starts && by_offset ? place_and_write(self, starts, by_offset, result) : NO_MEMORY;
    free(starts);
    free(by_offset);
    return status;
}
