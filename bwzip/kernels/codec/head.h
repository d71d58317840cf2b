/* The head of a body: all that is needed before any other piece can be found or decoded. */
#ifndef BWZIP_HEAD_H
#define BWZIP_HEAD_H

#include "model.h"
#include "pieces.h"

/* Where a superbucket starts: in the BWT, among the snapshots, and among the buckets. */
typedef struct {
    uint32_t position, snapshot_offset, bucket_offset;
} SuperbucketStart;

/* The sorted suffixes are rows 0 to text_size, and row 0 is the empty one. The BWT leaves out the
 * row of the whole text, which has no byte before it, so later rows lie one position lower. */
typedef struct {
    uint32_t text_size, primary_row;
    uint32_t run_count, bucket_runs, superbucket_buckets;
    uint32_t sample_interval, line_bits;
    uint32_t totals[256];
    Model model;
    SuperbucketStart *starts; /* one more than there are superbuckets */

    /* head_derive sets these. */
    uint32_t bucket_count, superbucket_count, sample_count;
    uint32_t first_row[257];
    uint32_t alphabet_size, state_order;
    uint8_t alphabet[256];     /* the bytes that occur, commonest first */
    uint8_t count_orders[256]; /* by byte */

    /* head_read sets these: where the parts of the body start. */
    uint32_t snapshots_at, samples_at, buckets_at;
} Head;

static inline uint32_t row_position(const Head *head, uint32_t row)
{
    return row - (row > head->primary_row);
}

static inline uint32_t buckets_in(const Head *head, uint32_t superbucket)
{
    uint32_t before = superbucket * head->superbucket_buckets;
    return smaller(head->superbucket_buckets, head->bucket_count - before);
}

static inline uint32_t runs_in(const Head *head, uint32_t bucket)
{
    return smaller(head->bucket_runs, head->run_count - bucket * head->bucket_runs);
}

void head_derive(Head *head);
void head_write(const Head *head, uint32_t text_crc, BitWriter *writer);

/* The caller frees head->starts, which must be NULL at first, whatever the status. */
Status head_read(Head *head, BodySource *source);

#endif
