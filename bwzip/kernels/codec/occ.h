/* The FM-index of a body: Occ and its inverse on the coded buckets, and the steps built on them.
 *
 * Pieces are read as they are needed. Every row that comes out is at most text_size + 1, even
 * from a body that is wrong in a way that its checksums do not show.
 */
#ifndef BWZIP_OCC_H
#define BWZIP_OCC_H

#include "buckets.h"
#include "samples.h"

typedef struct Superbucket Superbucket;

typedef struct {
    BodySource *source;
    Head head;
    Superbucket **superbuckets;
    Sample *samples; /* NULL until index_load_samples */
    RunList recent;  /* the start of the bucket decoded last */
    Lookups lookups;
    SnapshotRoom room;
} Index;

Status index_open(BodySource *source, Index **index);
void index_close(Index *index);
Status index_load_samples(Index *index);

/* C[byte] + Occ(byte, *row), for a row from 0 to text_size + 1. */
Status index_prepend(Index *index, uint8_t byte, uint32_t *row);

/* LF: moves to the suffix one byte longer, and gives that byte. Not from the primary row. */
Status index_step_back(Index *index, uint32_t *row, uint8_t *byte);

/* The inverse of LF: gives the suffix's first byte, and moves past it. Not from row 0. */
Status index_step_forward(Index *index, uint32_t *row, uint8_t *byte);

Status index_state_bits(Index *index, uint64_t *bits);

#endif
