/* Reads the runs of buckets, whichever entropy coder wrote them. */
#ifndef BWZIP_BUCKETS_H
#define BWZIP_BUCKETS_H

#include "codec/base/mtf.h"
#include "snapshots.h"

typedef struct {
    const Snapshot *snapshot; /* of its superbucket */
    uint32_t member;          /* its number in that */
} BucketName;

/* Opens up to MAX_LANES buckets, and so closes those that were opened before. `*reading` is the
 * coder's reading memory for this block. It starts as NULL, and the caller frees it at the end. */
Status buckets_open(BucketReader *buckets, const BucketName *names, uint32_t count,
                    const Head *head, void **reading, BodySource *source);

/* Empties the list for the bucket's next runs. */
static inline void restart_runs(RunList *runs, const BucketReader *bucket)
{
    runs->count = 0;
    runs->starts[0] = bucket->position;
}

/* Adds runs to the list, a whole group at a time, until `position` is covered or the list has
 * `capacity` runs. So the capacity is a multiple of GROUP_TOKENS, or enough for the whole bucket.
 * On success the runs lie within the bucket. */
Status bucket_read(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs);

/* A quick start for buckets that were opened together: adds the same number of runs, at most
 * `wanted`, to each empty list. It never reads a bucket's last run, so that bucket_read() always
 * follows and checks the bucket's end. */
Status buckets_read_together(BucketReader *buckets, RunList *const *lists, uint32_t count,
                             uint32_t wanted);

#endif
