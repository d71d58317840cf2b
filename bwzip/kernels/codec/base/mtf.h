/* Move-to-front over the bytes of runs. Ranks are stored less one, as in a Token. */
#ifndef BWZIP_MTF_H
#define BWZIP_MTF_H

#include "runs.h"

/* Decoding a bucket is one chain of steps that wait for each other, so several go side by side. */
#define MAX_LANES 4

/* Runs the statement with LANES as a constant, which lets the compiler keep each lane apart. */
#define FOR_LANES(lanes, statement)                                                                \
    switch (lanes) {                                                                               \
    case 1: {                                                                                      \
        enum { LANES = 1 };                                                                        \
        statement;                                                                                 \
    } break;                                                                                       \
    case 2: {                                                                                      \
        enum { LANES = 2 };                                                                        \
        statement;                                                                                 \
    } break;                                                                                       \
    case 3: {                                                                                      \
        enum { LANES = 3 };                                                                        \
        statement;                                                                                 \
    } break;                                                                                       \
    default: {                                                                                     \
        enum { LANES = MAX_LANES };                                                                \
        statement;                                                                                 \
    }                                                                                              \
    }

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

/* Turns ranks into bytes, in place, for each of several lists. */
void mtf_restore(MtfList *const *lists, uint8_t *const *ranks, uint32_t lanes, uint32_t count);

#endif
