/* Move-to-front over the bytes of runs. Ranks are stored less one, as in a Token. */
#ifndef BWZIP_MTF_H
#define BWZIP_MTF_H

#include "runs.h"

/* Room past the 256 bytes lets a damaged rank, and vector code, go unchecked. */
typedef struct {
    _Alignas(32) uint8_t bytes[256 + 32];
} MtfList;

/* Ranks all runs against one list. */
void mtf_rank_runs(Runs *runs);

/* Changes those ranks to the ones that result when each bucket starts from its own state. */
void mtf_restart_in_buckets(Runs *runs, uint32_t bucket_runs);

/* The list at the start of a bucket that uses `state`'s bytes, first in that order. */
void mtf_start(MtfList *list, const uint8_t *state, uint32_t size);

/* Turns ranks into bytes, in place. */
void mtf_restore(MtfList *list, uint8_t *ranks, uint32_t count);

#endif
