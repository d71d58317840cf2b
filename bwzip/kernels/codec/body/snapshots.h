/* The snapshot piece of a superbucket: Occ at its start, and for each bucket its MTF state, the
 * count of each byte in that state, and its size. */
#ifndef BWZIP_SNAPSHOTS_H
#define BWZIP_SNAPSHOTS_H

#include "head.h"

#define MAX_SNAPSHOT_ENTRIES (MAX_SUPERBUCKET_BUCKETS * 256)

/* Where a bucket starts: in the BWT, among the buckets, and in `bytes` and `counts`. */
typedef struct {
    uint32_t position, offset, entry;
} BucketStart;

/* The last bucket's counts are not stored, and read as zero: no Occ within the superbucket
 * needs them. */
typedef struct {
    uint32_t number, bucket_count, state_bits;
    uint32_t occ[256];
    BucketStart starts[MAX_SUPERBUCKET_BUCKETS + 1];
    uint32_t *counts;
    uint8_t *bytes;
} Snapshot;

/* A snapshot with room for any superbucket. */
typedef struct {
    Snapshot snapshot;
    uint32_t counts[MAX_SNAPSHOT_ENTRIES];
    uint8_t bytes[MAX_SNAPSHOT_ENTRIES];
} SnapshotRoom;

static inline Snapshot *snapshot_in(SnapshotRoom *room)
{
    room->snapshot.counts = room->counts;
    room->snapshot.bytes = room->bytes;
    return &room->snapshot;
}

void snapshot_write(const Head *head, const Snapshot *snapshot, uint32_t text_crc,
                    BitWriter *writer);

/* On success the buckets tile the superbucket, in the BWT and in the body, and none is empty. */
Status snapshot_read(const Head *head, BodySource *source, uint32_t number, SnapshotRoom *room);

#endif
