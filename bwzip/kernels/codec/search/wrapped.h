/* Searches that know of the ends of lines, which find.h cannot see in line order. */
#ifndef BWZIP_WRAPPED_H
#define BWZIP_WRAPPED_H

#include "find.h"

/* Letters that blanks (space, tab, CR) may stand between, and LFs too if `crosses_lines`. A byte
 * matches a letter if they differ in its loose bits alone. `size` is at least 1. */
typedef struct {
    const uint8_t *letters, *loose_bits;
    uint32_t size, mismatches;
    bool crosses_lines;
} WrappedNeedle;

/* The caller zeroes it, and frees `at` whatever the status. */
typedef struct {
    Rows *at;
    uint32_t count, capacity;
} RowsList;

/* Finds ascending, disjoint rows such that every occurrence holds the place of one of them. Some
 * may belong to no occurrence. TOO_COSTLY if that takes more than `max_ranks` ranks. */
Status find_wrapped(Index *index, const WrappedNeedle *needle, int64_t max_ranks, RowsList *found);

/* Counts a string that has no LF but as its first or last byte. In line order a last line that
 * lacks its LF is taken to have one. */
Status count_at_edges(Index *index, const uint8_t *string, size_t size, uint32_t *count);

#endif
