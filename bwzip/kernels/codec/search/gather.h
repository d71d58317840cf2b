/* From the rows of hits to their lines.
 *
 * Only whole lines count. A last line without LF goes on in the next block, and is left out.
 */
#ifndef BWZIP_GATHER_H
#define BWZIP_GATHER_H

#include "find.h"
#include "locate.h"

/* As a `skip`, this stands for the first line, however long it is. */
#define WHOLE_LINE UINT32_MAX

/* What must be known of the lines. Each includes those before it. */
typedef enum { ANY_ORDER, IN_ORDER, NUMBERS, OFFSETS } Detail;

typedef struct {
    Detail detail;
    uint32_t before, after; /* lines of context, which need at least NUMBERS */
    uint32_t skip;          /* bytes at the start of the block to leave out, or WHOLE_LINE */
} LineRequest;

/* From `position` in the gathered text up to the next place, the lines follow each other as in the
 * block. `line` and `offset` say where in the block they start. */
typedef struct {
    uint32_t position, line, offset;
} Place;

/* Starts out zeroed. The caller frees `text` and `places`, whatever the status. What the request
 * did not ask for may be wrong in the places. */
typedef struct {
    uint8_t *text;
    Place *places;
    uint32_t size; /* of the text */
    uint32_t place_count;
} Gathered;

/* The lines that hold the rows, once each. Here and below the ranges ascend and are disjoint. More
 * than MAX_QUESTION_WALKS rows give TOO_COSTLY. */
Status gather_lines(Stepper *stepper, const Rows *ranges, uint32_t range_count,
                    const LineRequest *request, Gathered *result);

/* How many lines hold the rows. */
Status count_hit_lines(Stepper *stepper, const Rows *ranges, uint32_t range_count,
                       bool without_first_line, uint32_t *result);

/* For each hit of a string of `size` bytes, a line with what follows it: the bytes that are
 * `allowed` and two more, or as many as the hit's own line has. It makes no places. */
Status gather_continuations(Stepper *stepper, const Rows *ranges, uint32_t range_count,
                            uint32_t size, const uint8_t allowed[256], Gathered *result);

#endif
