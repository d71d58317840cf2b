/* Counting and finding bytes in the decoded runs of one bucket. */
#ifndef BWZIP_RUNLIST_H
#define BWZIP_RUNLIST_H

#include "codec/body/buckets.h"

/* The number of the run that holds the position, which the list covers. */
static inline uint32_t run_at(const RunList *runs, uint32_t position)
{
    uint32_t run = 0;
    for (uint32_t count = runs->count; count > 1; count -= count / 2)
        run += runs->starts[run + count / 2] <= position ? count / 2 : 0;
    return run;
}

/* How often the byte occurs in the runs from `first` to `stop`. */
uint32_t count_in_runs(const RunList *runs, uint32_t first, uint32_t stop, uint8_t byte);

/* How often the byte occurs before `position`, which lies in that run. */
uint32_t occ_in_runs(const RunList *runs, uint32_t run, uint32_t position, uint8_t byte);

/* Finds the run that holds the occurrence of the byte that has *skip others before it. *skip
 * becomes the number of those that are in the same run. * `total` is how often the byte occurs in
 * the list, or UINT32_MAX if that is not known. */
Status select_in_runs(const RunList *runs, uint8_t byte, uint32_t total, uint32_t *skip,
                      uint32_t *run);

#endif
