/* Reads the runs of buckets, whichever entropy coder wrote them. */
#ifndef BWZIP_BUCKETS_H
#define BWZIP_BUCKETS_H

#include "codec/base/mtf.h"
#include "snapshots.h"
#include "codec/strong/strong_reader.h"

/* Each table's look-up is built on first use, and `built` starts at 0. */
typedef struct {
    uint32_t built;
    StrongReader *strong_readers; /* one for each lane, or NULL; the owner frees them */
    uint16_t tokens[MAX_TABLES][1 << MAX_CODE_BITS];
    uint16_t selectors[MAX_TABLES][1 << MAX_SELECTOR_BITS];
} Lookups;

/* Decodes a bucket a part at a time. It is valid until its source reads another piece. */
typedef struct {
    const Model *model;
    Lookups *lookups;
    StrongReader *strong; /* NULL for Huffman */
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

typedef struct {
    const Snapshot *snapshot;
    uint32_t member;
} BucketName;

/* Opens up to MAX_LANES buckets. */
Status buckets_open(BucketReader *buckets, const BucketName *names, uint32_t count,
                    const Head *head, Lookups *lookups, BodySource *source);

/* Empties the list for the bucket's next runs. */
static inline void restart_runs(RunList *runs, const BucketReader *bucket)
{
    runs->count = 0;
    runs->starts[0] = bucket->position;
}

/* Adds groups to the list until `position` is covered or it has `capacity` runs; that is a multiple
 * of GROUP_TOKENS, or enough for the rest. On success the runs lie within the bucket. */
Status bucket_read(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs);

/* A quick start for buckets that were opened together: adds the same number of runs, at most
 * `wanted`, to each empty list. It never reads a bucket's last run. */
Status buckets_read_together(BucketReader *buckets, RunList *const *lists, uint32_t count,
                             uint32_t wanted);

#endif
