/* What the two ways of gathering lines share. gather.c has the map of their passes. */
#ifndef BWZIP_EXCERPTS_H
#define BWZIP_EXCERPTS_H

#include "gather.h"
#include "sorting.h"

/* Whole lines round one hit: what was passed on the way from it to the left, and to the right. */
typedef struct {
    Walk left; /* It ends in the row at which the excerpt starts. */
    Walk right;
    uint32_t hit; /* the row from which both set out */
} Excerpt;

/* One call of gather_lines(), which frees its arrays. */
typedef struct {
    Stepper *stepper;
    const Head *head;
    LineRequest request;
    Trails trails;     /* of all the excerpts' walks */
    Excerpt *excerpts; /* `count` of them, and room for one more */
    uint32_t count;
} Gathering;

/* Makes a walk from each row of the ranges, by new_walks(). */
Status walks_from_rows(const Rows *ranges, uint32_t range_count, Walk **walks, uint32_t *count);

/* Walks from the rows to the left, over `more_lines` LFs. Makes an excerpt for each row at which
 * walks have ended, in the order of those rows. */
Status find_excerpts(Gathering *self, const Rows *ranges, uint32_t range_count,
                     uint32_t more_lines);

/* Walks from each excerpt's hit to the right, over `more_lines` LFs. */
Status complete_excerpts(Gathering *self, uint32_t more_lines);

/* Allocates the result's text and places. `room` is how much text may be written. */
Status reserve_result(const Gathering *self, Gathered *result, uint32_t *room);

/* Gives an excerpt a position in the result's text, which grows to hold it and its LF. The bytes
 * come when write_trails() is called. A walk that has no bytes need not have been made. */
Status aim_excerpt(Gathering *self, const Excerpt *excerpt, uint32_t position, uint32_t room,
                   Gathered *result);

/* gather_lines() for a block in line order, and for one in text order. */
Status gather_in_line_order(Gathering *self, const Rows *ranges, uint32_t range_count,
                            Gathered *result);
Status gather_in_text_order(Gathering *self, const Rows *ranges, uint32_t range_count,
                            Gathered *result);

/* Line order only: the lines that have their own LF. A last line that was given one is not whole.
 */
static inline uint32_t whole_lines(const Head *head)
{
    return head->newlines - (head->column_size - head->text_size);
}

/* Walks to the left, over `more_lines` LFs. `ends` is allocated, for the caller to free whatever
 * the status. It holds the row at which each walk ended, with its number, sorted by row. */
Status walk_left(Stepper *stepper, uint32_t more_lines, Trails *trails, Walk *walks, uint32_t count,
                 Keyed **ends);

#endif
