/* What a stepper knows of each bucket, and the tables that make a step a look-up.
 *
 * A place is a position of the column, as its bucket numbers it from 0. For growing, the places are
 * in the order of the column. For shrinking they are sorted by symbol, the symbols being in the
 * order of the bucket's state. Either way the places of a run adjoin.
 */
#ifndef BWZIP_STEP_TABLES_H
#define BWZIP_STEP_TABLES_H

#include "codec/base/span_starts.h"
#include "steps.h"

#define NO_BUCKET UINT32_MAX /* of the segment whose rows cannot shrink */

/* One run in a table. */
typedef struct {
    uint32_t end_and_symbol; /* the place after its last, shifted up by RUN_SYMBOL_BITS */
    uint32_t shift; /* A place leads to place + shift: a row when growing, else a position. */
} TableRun;

#define RUN_SYMBOL_BITS 8

struct Bucket {
    const TableRun *table;          /* its runs in the order of their places, or NULL: no table */
    const SpanStarts *table_starts; /* finds the one that holds a place */
    RunList runs;                   /* `starts` is NULL until it is first decoded */
    const Snapshot *snapshot;       /* of its superbucket */
    uint32_t member;                /* its number in that */
    uint32_t entry;                 /* the number of its first entry in the block */
    uint32_t visits;                /* steps without a table, since it was decoded or last turned */
    bool is_whole;                  /* whether all its runs are decoded */
    uint8_t job;                    /* while it waits to be decoded, its job's number from 1 */
};

static inline const BucketStart *bucket_start(const Bucket *bucket)
{
    return &bucket->snapshot->starts[bucket->member];
}

/* Gives the bucket room for all its runs. */
void reserve_runs(Stepper *stepper, Bucket *bucket);

/* The bucket is whole. It is left without a table if it is too long or the room is spent. */
Status build_table(Stepper *stepper, Bucket *bucket);

#endif
