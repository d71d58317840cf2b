/* Lends spare threads to a block, so that the last blocks of a file do not leave cores idle.
 *
 * A task has numbered parts. Its owner takes them from the front, and helpers from the back. There
 * are helpers only while the process has fewer threads at work than the owner allows.
 */
#ifndef BWZIP_CREW_H
#define BWZIP_CREW_H

#include <pthread.h>
#include <stdatomic.h>

#include "format.h"

#define MAX_HELPERS 7

/* The owner sets the fields up to `back`, and zeroes the rest. */
typedef struct {
    Status (*do_part)(const void *task, uint32_t part);
    const void *task;
    int threads;
    int least_to_share;    /* fewer parts do not repay starting a thread */
    atomic_int left, back; /* both start as the number of parts */
    _Atomic Status status;
    int helper_count;
    pthread_t helpers[MAX_HELPERS];
} Crew;

/* An owner counts as at work between these two. */
void crew_clock_in(void);
void crew_clock_out(void);

/* Whether the next part from the front is the owner's to do. May start a helper. */
bool crew_claim(Crew *crew);

/* Gives up the parts that are left, waits for the helpers, and tells whether one failed. */
Status crew_dismiss(Crew *crew);

#endif
