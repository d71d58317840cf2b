/* Lends spare threads to a block, so that the last blocks of a file do not leave cores idle.
 *
 * A task has numbered parts. Its owner takes them from the front, and helpers from the back. There
 * are helpers only while the process has fewer threads at work than the owner allows.
 */
#ifndef BWZIP_CREW_H
#define BWZIP_CREW_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_HELPERS 7

/* The owner sets the fields up to `back`, and zeroes the rest. */
typedef struct {
    int (*do_part)(const void *task, uint32_t part); /* returns 0, or a cause of failure */
    const void *task;
    int least_to_share;    /* fewer parts do not repay starting a thread */
    atomic_int left, back; /* parts that nobody has, and the end of those; both start as all */
    atomic_int status;     /* the cause of a helper's failure, or 0 */
    int threads;           /* that the owner allows the process */
    int helper_count;
    pthread_t helpers[MAX_HELPERS];
} Crew;

/* An owner counts as at work between these two, and allows the process `threads`. */
void crew_clock_in(int threads);
void crew_clock_out(void);

/* Whether the next part from the front is the owner's to do. May start a helper. */
bool crew_claim(Crew *crew);

/* Gives up the parts that are left, waits for the helpers, and tells whether one failed. */
int crew_dismiss(Crew *crew);

/* Covers the items below `count` with calls of `do_range`, which may run side by side. Without a
 * spare thread, or with fewer than `least` items for each of two, that is one call. */
typedef void RangeWork(const void *task, size_t first, size_t stop);
void crew_share(RangeWork *do_range, const void *task, size_t count, size_t least);

#endif
