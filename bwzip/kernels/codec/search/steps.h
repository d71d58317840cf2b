/* Steps from row to row, many at a time. A step passes one byte of the text.
 *
 * A bucket is decoded once, when a step first needs it. The next few steps count through its runs.
 * If more come, it gets a table in which a step is a look-up. All of that lives in a workspace and
 * lasts for one question. Every row that comes out exists, even in a forged body.
 */
#ifndef BWZIP_STEPS_H
#define BWZIP_STEPS_H

#include "codec/base/workspace.h"
#include "occ.h"
#include "ruler.h"

/* Enough steps for their cache misses to overlap. Bucket.job must be able to count them. */
#define MAX_STEPS_AT_ONCE 128

/* Stands in for a step's symbol where no step leads on from the row: at either end of a block in
 * text order, and at the start of a line in line order. */
#define EDGE 256

/* A row stands for a string: a suffix of the text, or a prefix of a line. GROW leads to the row of
 * the string that is one byte longer, which is C[symbol] + Occ(symbol, row). SHRINK undoes that. */
typedef enum { GROW, SHRINK } Direction;

/* A suffix grows towards the start of the text, and a prefix towards the end of its line. */
static inline Direction leftwards(Order order)
{
    return order == TEXT_ORDER ? GROW : SHRINK;
}

static inline Direction rightwards(Order order)
{
    return order == TEXT_ORDER ? SHRINK : GROW;
}

/* The first `width` rows from the one given pass the same symbol, to `row` and those after it. The
 * width is at least 1. */
typedef struct {
    uint32_t row, width, symbol;
} Step;

typedef struct Bucket Bucket;

/* Every array lies in the workspace; stepper_open() gives the sizes. An entry is one symbol in the
 * state of one bucket, and the block's entries are numbered bucket by bucket. */
typedef struct {
    Index *index;
    const Head *head;
    Bucket *buckets;        /* one for each of the block's */
    uint32_t *entry_rows;   /* for each entry, the row to which its first occurrence grows */
    uint32_t *entry_counts; /* for each entry, its occurrences */
    uint8_t *next_runs;     /* the unused part of the room for decoded runs */

    /* These serve one direction, and are made anew when the stepper turns. */
    Direction direction;
    Segment *segments;            /* which bucket has the step from a row */
    Ruler ruler;                  /* finds the segment */
    uint8_t *tables, *tables_end; /* the room for tables */
    uint8_t *next_table;          /* its unused part, or NULL before the first turn */

    bool is_crowded;               /* whether most buckets can expect many steps */
    uint32_t partial_buckets_left; /* how many more may be decoded only in part */
    int64_t steps_left;            /* walks give up when these are spent */
} Stepper;

/* Reads every snapshot. Nothing needs to be closed. */
Status stepper_open(Stepper *stepper, Index *index, Workspace *workspace, int64_t max_steps);

/* Must come before the first step. `lines` is about how many lines' worth of steps will follow. */
void stepper_turn(Stepper *stepper, Direction direction, uint64_t lines);

/* The rows exist, and there are at most MAX_STEPS_AT_ONCE. */
Status take_steps(Stepper *stepper, const uint32_t *rows, uint32_t count, Step *steps);

#endif
