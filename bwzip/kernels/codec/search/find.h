/* From a needle to the rows at which it occurs. In line order no string with an LF is found. */
#ifndef BWZIP_FIND_H
#define BWZIP_FIND_H

#include "occ.h"

/* The rows from `first` up to, but not including, `stop`. */
typedef struct {
    uint32_t first, stop;
} Rows;

/* One of the strings that may stand at a place in a needle. */
typedef struct {
    const uint8_t *bytes;
    size_t size;
    size_t place; /* in the needle, from 0 */
} Alternative;

/* Sorts the ranges, joins those that touch into `merged`, and returns how many those are. The two
 * arrays may be the same. */
uint32_t merge_rows(Rows *merged, Rows *ranges, uint32_t count);

/* The alternatives are in order of place. `found` has room for 2 * max_branches ranges; the
 * result is at its start, ascending and disjoint. If one place of the needle would split the rows
 * into more ranges than that, the search stops before it. The result is then the rows of the part
 * of the needle that has been taken, which include every occurrence of the whole. */
Status find_needle(Index *index, const Alternative *alternatives, size_t count,
                   uint32_t max_branches, Rows *found, uint32_t *found_count);

#endif
