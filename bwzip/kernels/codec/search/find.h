/* From a needle to the rows at which it occurs. In line order no string with an LF is found. */
#ifndef BWZIP_FIND_H
#define BWZIP_FIND_H

#include "occ.h"

typedef struct {
    uint32_t first, stop;
} Rows;

/* One of the strings that may stand at a place in a needle. */
typedef struct {
    const uint8_t *bytes;
    size_t size, place;
} Alternative;

/* Sorts the ranges, joins those that touch, and returns how many remain. The two may be one. */
uint32_t merge_rows(Rows *merged, Rows *ranges, uint32_t count);

/* The alternatives are in order of place. `found` has room for 2 * max_branches ranges; the
 * result is at its start, ascending and disjoint. If branching would pass the limit it is the
 * rows of the places that were taken before that one. */
Status find_needle(Index *index, const Alternative *alternatives, size_t count,
                   uint32_t max_branches, Rows *found, uint32_t *found_count);

#endif
