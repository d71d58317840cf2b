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
    Superbucket **superbuckets; /* one for each of the block's, or NULL until it is read */
    Sample *samples;            /* NULL until index_load_samples */
    RunList recent;             /* the first runs of the bucket that was last decoded in part */
    void *reading;              /* the coder's reading memory; see buckets_open() */
    SnapshotRoom room;          /* where a snapshot is parsed before its size is known */
} Index;

/* Reads the head. The source must outlive the index. */
Status index_open(BodySource *source, Index **index);
void index_close(Index *index);
Status index_load_samples(Index *index);

/* The snapshot of a superbucket. It stays valid until the index is closed. */
Status index_snapshot(Index *index, uint32_t number, const Snapshot **snapshot);

/* One step of a backward search: the row becomes C[byte] + Occ(byte, row). It may be any row, or
 * the number of rows. The byte is a symbol of the column, as symbol_of() gives it. */
Status index_extend(Index *index, uint8_t byte, uint32_t *row);

/* How many bits of the snapshots hold the buckets' states. This reads them all. */
Status index_state_bits(Index *index, uint64_t *bits);

#endif
