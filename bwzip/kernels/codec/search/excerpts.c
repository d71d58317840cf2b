#include "excerpts.h"

Status walks_from_rows(const Rows *ranges, uint32_t range_count, Walk **walks, uint32_t *count)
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

Status walk_left(Stepper *stepper, uint32_t more_lines, Trails *trails, Walk *walks, uint32_t count,
                 Keyed **ends)
{
    Order order = stepper->head->order;
    if (!(*ends = malloc((count + 1) * sizeof **ends)))
        return NO_MEMORY;
    Route route = {.direction = leftwards(order), .trails = trails, .max_newlines = more_lines};
    TRY(walk_all(stepper, &route, walks, count));
    for (uint32_t i = 0; i < count; i++) {
        /* In line order no row lies before the start of a line, so every walk ends at an edge. */
        if (order == LINE_ORDER && !walks[i].at_edge)
            return MALFORMED;
        (*ends)[i] = (Keyed){walks[i].row, i};
    }
    return sort_by_key(*ends, count);
}

/* Of the walks that ended in one row this keeps the longest, since the other hits lie on its way.
 * `hits` has the row from which each walk set out. */
static Status keep_longest_walks(Gathering *self, const Walk *hits, const Walk *walks,
                                 const Keyed *ends, uint32_t count)
{
    Excerpt *excerpts = self->excerpts = malloc((count + 1) * sizeof *excerpts);
    if (!excerpts)
        return NO_MEMORY;
    uint32_t kept = 0;
    for (const Keyed *end = ends; end < ends + count; end++) {
        const Walk *walk = &walks[end->number];
        bool is_new = !kept || walk->row != excerpts[kept - 1].left.row;
        kept += is_new;
        if (is_new || walk->size > excerpts[kept - 1].left.size)
            excerpts[kept - 1] = (Excerpt){.left = *walk, .hit = hits[end->number].row};
    }
    self->count = kept;
    return OK;
}

Status find_excerpts(Gathering *self, const Rows *ranges, uint32_t range_count, uint32_t more_lines)
{
    Walk *hits = NULL, *walks = NULL;
    Keyed *ends = NULL;
    uint32_t count = 0;
    Status status = walks_from_rows(ranges, range_count, &hits, &count);
    if (status == OK)
        status = walks_from_rows(ranges, range_count, &walks, &count);
    if (status == OK)
        status = walk_left(self->stepper, more_lines, &self->trails, walks, count, &ends);
    if (status == OK)
        status = keep_longest_walks(self, hits, walks, ends, count);
    free(hits);
    free(walks);
    free(ends);
    return status;
}

/* The walks set out in the order of their rows, so that neighbours go together. */
static Status walk_right(Gathering *self, uint32_t more_lines, Keyed *hits, Walk *walks)
{
    for (uint32_t i = 0; i < self->count; i++)
        hits[i] = (Keyed){self->excerpts[i].hit, i};
    TRY(sort_by_key(hits, self->count));
    for (uint32_t i = 0; i < self->count; i++)
        walks[i].row = hits[i].key;
    Route route = {.direction = rightwards(self->head->order),
                   .trails = &self->trails,
                   .max_newlines = more_lines};
    TRY(walk_all(self->stepper, &route, walks, self->count));
    for (uint32_t i = 0; i < self->count; i++)
        self->excerpts[hits[i].number].right = walks[i];
    return OK;
}

Status complete_excerpts(Gathering *self, uint32_t more_lines)
{
    Walk *walks;
    TRY(new_walks(self->count, &walks));
    Keyed *hits = malloc((self->count + 1) * sizeof *hits);
    Status status = hits ? walk_right(self, more_lines, hits, walks) : NO_MEMORY;
    free(hits);
    free(walks);
    return status;
}

Status reserve_result(const Gathering *self, Gathered *result, uint32_t *room)
{
    uint64_t total = 0;
    for (const Excerpt *excerpt = self->excerpts; excerpt < self->excerpts + self->count; excerpt++)
        total += (uint64_t)excerpt->left.size + excerpt->right.size + 1; /* with its LF */
    /* Excerpts that overlap are written over each other, so the block's size is always enough. */
    uint32_t most = self->head->column_size + 1;
    *room = total < most ? (uint32_t)total : most;
    result->text = malloc(*room + 1);
    result->places = malloc((self->count + 1) * sizeof *result->places);
    return result->text && result->places ? OK : NO_MEMORY;
}

Status aim_excerpt(Gathering *self, const Excerpt *excerpt, uint32_t position, uint32_t room,
                   Gathered *result)
{
    const Walk *left = &excerpt->left, *right = &excerpt->right;
    if ((uint64_t)position + left->size + right->size >= room)
        return MALFORMED;
    uint32_t hit = position + left->size, end = hit + right->size;
    if (left->size)
        aim_trail(&self->trails, left->trail, left->size, true, result->text + position);
    if (right->size)
        aim_trail(&self->trails, right->trail, right->size, false, result->text + hit);
    /* A walk stops just before its LF, unless it has come to the end of the block. */
    if (!right->at_edge)
        result->text[end++] = '\n';
    result->size = larger(result->size, end);
    return OK;
}
