/* The head of a body: all that is needed before any other piece can be found or decoded. */
#ifndef BWZIP_HEAD_H
#define BWZIP_HEAD_H

#include "codec/base/entropy_coder.h"
#include "codec/base/order.h"
#include "codec/base/pieces.h"

/* Where a superbucket starts: in the column, among the snapshots, and among the buckets. */
typedef struct {
    uint32_t position, snapshot_offset, bucket_offset;
} SuperbucketStart;

#define NO_PRIMARY_ROW UINT32_MAX

/* In text order the rows are 0 to column_size, and row 0 is the empty suffix. The column leaves out
 * the primary row, the whole text, which has no byte before it: later rows lie one position lower.
 *
 * In line order a row is its position, and row i is the start of line i. The column is one longer
 * than the text if the last line had to be given its LF. */
typedef struct {
    Order order;
    const EntropyCoder *coder;
    void *model; /* the coder's, of its `model_size` */
    uint32_t text_size, column_size;
    uint32_t primary_row;         /* or in line order NO_PRIMARY_ROW */
    uint32_t run_count;           /* in the column */
    uint32_t bucket_runs;         /* in each bucket but the last */
    uint32_t superbucket_buckets; /* in each superbucket but the last */
    uint32_t sample_interval;     /* bytes in text order, lines in line order */
    uint32_t sample_bits;         /* the width of what each sample adds to the one before */
    uint32_t totals[256];         /* how often each symbol occurs in the column */
    SuperbucketStart *starts;     /* the directory: one more than there are superbuckets */

    /* head_derive sets these. */
    uint32_t bucket_count, superbucket_count;
    uint32_t sample_count;   /* of those that are stored, which leaves out the start of the text */
    uint32_t newlines;       /* in the column */
    uint32_t first_row[257]; /* C: where each symbol's rows start; the last is the number of rows */
    uint32_t alphabet_size;
    uint8_t alphabet[256];     /* the symbols that occur, commonest first */
    uint32_t state_order;      /* of the Exp-Golomb code in which a snapshot names a symbol */
    uint8_t count_orders[256]; /* of the code for each symbol's count in a bucket */

    /* head_read sets these: where the parts of the body start. */
    uint32_t snapshots_at, samples_at, buckets_at;
} Head;

/* How many positions of the column belong to the rows before this one. */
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

/* Sets the order and the entropy coder, and allocates a zeroed model. head_free() must follow,
 * whatever the status. */
Status head_start(Head *head, Coder coder, uint32_t text_size);

/* Works out the fields that follow from the stored ones. */
void head_derive(Head *head);
void head_write(const Head *head, uint32_t text_crc, BitWriter *writer);

/* Fills a head, which need not be initialised. head_free() must follow, whatever the status. */
Status head_read(Head *head, BodySource *source);

/* Frees what the head points to. */
void head_free(Head *head);

#endif
