/* The FM-index of a body: its pieces, which are read as they are needed, and Occ on them.
 *
 * No row that comes out is past the number of rows, even from a body that is wrong in a way that
 * its checksums do not show.
 */
#ifndef BWZIP_OCC_H
#define BWZIP_OCC_H

#include "codec/body/buckets.h"
#include "codec/body/samples.h"

typedef struct Superbucket Superbucket;

typedef struct {
    BodySource *source;
    Head head;
    Superbucket **superbuckets;
    Sample *samples; /* NULL until index_load_samples */
    RunList recent;  /* the start of the bucket decoded last */
    void *reading;   /* the coder's reading memory; see buckets_open() */
    SnapshotRoom room;
} Index;

Status index_open(BodySource *source, Index **index);
void index_close(Index *index);
Status index_load_samples(Index *index);

/* It stays valid until the index is closed. */
Status index_snapshot(Index *index, uint32_t number, const Snapshot **snapshot);

/* C[byte] + Occ(byte, *row), for any row and for the number of rows. The byte is a symbol. */
Status index_extend(Index *index, uint8_t byte, uint32_t *row);

Status index_state_bits(Index *index, uint64_t *bits);

#endif
