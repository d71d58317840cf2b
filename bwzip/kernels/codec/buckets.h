/* Reads the runs of buckets, whichever entropy coder wrote them. */
#ifndef BWZIP_BUCKETS_H
#define BWZIP_BUCKETS_H

#include "mtf.h"
#include "snapshots.h"

/* Each table's look-up is built on first use, and `built` starts at 0. */
typedef struct {
    uint32_t built;
    uint16_t tokens[MAX_TABLES][1 << MAX_CODE_BITS];
    uint16_t selectors[MAX_TABLES][1 << MAX_SELECTOR_BITS];
} Lookups;

/* Decodes a bucket a part at a time. It is valid until its source reads another piece. */
typedef struct {
    const Model *model;
    Lookups *lookups;
    BitReader reader;
    MtfList list;
    uint32_t table, runs_left, position, end;
} BucketReader;

/* Run i is bytes[i], from position starts[i] of the BWT up to starts[i + 1]. */
typedef struct {
    uint32_t count;
    uint32_t *starts;
    uint8_t *bytes;
} RunList;

Status bucket_open(BucketReader *bucket, const Head *head, const Snapshot *snapshot,
                   uint32_t member, Lookups *lookups, BodySource *source);

/* Decodes groups until `position` is covered or `capacity` runs are; that is a multiple of
 * GROUP_TOKENS, or enough for the rest. On success the runs lie within the bucket. */
Status bucket_read(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs);

/* A bucket that is wanted whole, and the list with room for its runs. */
typedef struct {
    const Snapshot *snapshot;
    uint32_t member;
    RunList *runs;
} BucketJob;

#define BATCH_BUCKETS 4

/* Decodes up to BATCH_BUCKETS buckets. If it fails, none of the lists may be used. */
Status buckets_read_whole(const Head *head, const BucketJob *jobs, uint32_t count, Lookups *lookups,
                          BodySource *source);

#endif
