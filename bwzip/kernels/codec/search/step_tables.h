/* What a stepper knows of each bucket, and the tables that make a step a look-up. */
#ifndef BWZIP_STEP_TABLES_H
#define BWZIP_STEP_TABLES_H

#include "codec/base/span_starts.h"
#include "steps.h"

#define NO_BUCKET UINT32_MAX /* of the segment whose rows cannot shrink */

/* A run. Places up to its end lead to place + shift: a row when growing, else a position. */
typedef struct {
    uint32_t end_and_symbol, shift;
} Span;

#define SPAN_SYMBOL_BITS 8

struct Bucket {
    const Span *spans; /* NULL while it has no table */
    const SpanStarts *span_starts;
    RunList runs; /* `starts` is NULL until it is decoded */
    const Snapshot *snapshot;
    uint32_t member, entry, visits;
    bool is_whole; /* whether all its runs are decoded */
    uint8_t job;   /* from 1, while it waits to be decoded */
};

static inline const BucketStart *bucket_start(const Bucket *bucket)
{
    return &bucket->snapshot->starts[bucket->member];
}

/* Gives the bucket room for its runs. */
void reserve_runs(Stepper *stepper, Bucket *bucket);

/* Leaves the bucket without one if it is too long or the room is spent. */
Status build_table(Stepper *stepper, Bucket *bucket);

#endif
