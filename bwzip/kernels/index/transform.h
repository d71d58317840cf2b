/* The Burrows-Wheeler transform and its inverse. Those that return bool fail for lack of memory. */
#ifndef BWZIP_INDEX_TRANSFORM_H
#define BWZIP_INDEX_TRANSFORM_H

#include "search.h"

/* transform.c: fills in the column and the sample rows, for which the caller has made room.
 * The column must be aligned to 8 bytes. */
bool transform_texts(const Text *texts, size_t count, Transform *transform);

/* Where the smallest of the text's rotations starts. */
size_t least_rotation(Text text);

/* inverse.c: the step from every row, to that of the suffix one byte longer. Papers call it LF.
 * The column leaves out the end symbols, in the ascending `ends`. */
void step_table(Text column, const uint32_t *ends, size_t end_count, uint32_t *steps);

/* Follows a permutation from `start` until it comes back, and gives the number of steps. If that
 * took in all entries, each is replaced by the steps from it to `start`, counting 0 for `start`. */
bool rank_cycle(uint32_t *next, size_t count, uint32_t start, size_t *cycle_length);

/* check.c: whether this is the transform of some texts of these lengths. */
bool check_transform(const Transform *transform, const uint32_t *lengths, size_t count,
                     bool *sound);

#endif
