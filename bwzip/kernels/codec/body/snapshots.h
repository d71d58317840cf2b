/* The snapshot piece of a superbucket, which lets a search decode one bucket and no other. It has
 * Occ at the superbucket's start, and for each bucket its state, its counts and its size.
 *
 * A bucket's state is the symbols that occur in it, in the order of their first runs. Each of those
 * is an entry, and has a count of its positions in the bucket.
 */
#ifndef BWZIP_SNAPSHOTS_H
#define BWZIP_SNAPSHOTS_H

#include "head.h"

#define MAX_SNAPSHOT_ENTRIES (MAX_SUPERBUCKET_BUCKETS * 256)

/* Where a bucket starts: in the column, in the bytes of the buckets, and among the entries. */
typedef struct {
    uint32_t position, offset, entry;
} BucketStart;

/* Unless the coder `needs_all_counts`, the last bucket's counts are not stored, and read as zero:
 * no Occ within the superbucket needs them. */
typedef struct {
    uint32_t number;       /* of the superbucket */
    uint32_t bucket_count; /* in it */
    uint32_t state_bits;   /* how much of the piece holds states, which `bwzip info` reports */
    uint32_t occ[256];     /* how often each symbol occurs before the superbucket */
    BucketStart starts[MAX_SUPERBUCKET_BUCKETS + 1]; /* one more than there are buckets */
    uint32_t *counts;                                /* for each entry */
    uint8_t *bytes;                                  /* the symbol of each entry */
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

/* On success the buckets tile the superbucket, in the column and in the body, and none is empty. */
Status snapshot_read(const Head *head, BodySource *source, uint32_t number, SnapshotRoom *room);

#endif
