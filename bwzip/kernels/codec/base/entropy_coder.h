/* What the rest of the codec asks of an entropy coder, which turns a bucket's runs into bits and
 * back. huffman/ and strong/ each fill one table, and body/coders.c says which a block uses. A new
 * coder is a new folder, a line there, and its numbers in `Coder`.
 *
 * A coder keeps three kinds of memory, whose types only it knows:
 *   - the model, which is fitted to a block and stored in its head;
 *   - the plan, which is what else the encoder needs to write buckets with that model;
 *   - the reading memory: look-up tables, and the state of each open bucket.
 * The caller owns all three, and releases each with free().
 */
#ifndef BWZIP_ENTROPY_CODER_H
#define BWZIP_ENTROPY_CODER_H

#include "bits.h"
#include "runs.h"

typedef struct EntropyCoder EntropyCoder;

/* Decodes one bucket, a part at a time. It is valid until its source reads another piece. */
typedef struct {
    const EntropyCoder *coder;
    void *lane;         /* the coder's state for this bucket, within its reading memory */
    BitReader reader;   /* the bucket's piece */
    uint32_t runs_left; /* the runs that have not been decoded */
    uint32_t position;  /* where in the column the next run starts */
    uint32_t end;       /* where in the column the bucket ends */
} BucketReader;

/* The symbols that occur in a bucket, in the order of their first runs, as its snapshot has them.
 */
typedef struct {
    const uint8_t *symbols;
    const uint32_t *counts; /* of each symbol's positions; see `needs_all_counts` */
    uint32_t size;          /* from 1 to 256 */
} BucketState;

/* The runs that make up one bucket, for the encoder. */
typedef struct {
    const Runs *runs;      /* of the whole block */
    uint32_t number;       /* of the bucket in the block */
    uint32_t first, count; /* the bucket's runs among them */
} BucketRuns;

struct EntropyCoder {
    /* Occ never needs the counts of a superbucket's last bucket, so a snapshot stores them only
     * for a coder that cannot decode without them. */
    bool needs_all_counts;

    /* Whether `fit` leaves the ranks of the runs as they were, so that another coder can follow. */
    bool keeps_ranks;

    /* A coder that is chosen for small files gets a smaller index: at most this many thousandths
     * of the coded size for snapshots, and the usual number of samples divided by this. */
    uint32_t most_snapshot_share, sample_divisor;

    /* ---- The model ---- */

    size_t model_size;
    void (*write_model)(const void *model, BitWriter *writer);
    Status (*read_model)(void *model, BitReader *reader);

    /* ---- Writing ---- */

    /* Fills the zeroed model, and allocates the plan if it needs one. The runs come ranked against
     * one move-to-front list, and their ranks and classes are the coder's to change. */
    Status (*fit)(void *model, Runs *runs, uint32_t bucket_runs, void **plan);

    /* Writes a bucket without ending its piece. Several threads may do so at once. */
    void (*write_bucket)(const void *model, const void *plan, BucketRuns bucket, BitWriter *writer);

    /* ---- Reading ---- */

    /* Allocates the reading memory, which may point to the model. NULL if there is no memory. */
    void *(*new_reading)(const void *model);

    /* Sets `bucket->lane` to the state numbered `lane`, below MAX_LANES, and starts it afresh. */
    Status (*start_bucket)(void *reading, uint32_t lane, BucketState state, BucketReader *bucket);

    /* Appends groups of runs until `position` is covered, the list has `capacity` runs, or the
     * bucket has ended. At least one run is left when it is called. */
    Status (*read)(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs);

    /* Gives `groups` whole groups of each bucket to its empty list, decoding them side by side.
     * Every bucket has more runs than that. */
    Status (*read_together)(BucketReader *buckets, RunList *const *lists, uint32_t lanes,
                            uint32_t groups);
};

#endif
