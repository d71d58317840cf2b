/* Steps from row to row, many at a time.
 *
 * A bucket is decoded once, when a step first needs it. The next few steps count through its runs.
 * If more come, it gets a table in which a step is a look-up. All of that lives in a workspace and
 * lasts for one question. Every row that comes out exists, even in a forged body.
 */
#ifndef BWZIP_STEPS_H
#define BWZIP_STEPS_H

#include "occ.h"
#include "ruler.h"
#include "codec/base/workspace.h"

#define MAX_STEPS_AT_ONCE 128
#define EDGE 256 /* in place of a symbol: no step leads on from this row */

/* GROW is C[symbol] + Occ(symbol, row), and SHRINK undoes it. */
typedef enum { GROW, SHRINK } Direction;

static inline Direction leftwards(Order order)
{
    return order == TEXT_ORDER ? GROW : SHRINK;
}

static inline Direction rightwards(Order order)
{
    return order == TEXT_ORDER ? SHRINK : GROW;
}

/* The first `width` rows from the one given pass the same symbol, to `row` and those after it. */
typedef struct {
    uint32_t row, width, symbol;
} Step;

typedef struct Bucket Bucket;

typedef struct {
    Index *index;
    const Head *head;
    Direction direction;
    Bucket *buckets;
    /* For each entry of each bucket's MTF state: where its first occurrence leads, and how many. */
    uint32_t *entry_rows, *entry_counts;
    Segment *segments;
    Ruler ruler;
    uint8_t *next_runs, *tables, *next_table, *tables_end; /* in the workspace */
    uint32_t visits_before_table, partial_buckets_left;
    int64_t steps_left; /* walks give up when these are spent */
} Stepper;

Status stepper_open(Stepper *stepper, Index *index, Workspace *workspace, int64_t max_steps);

/* Must come before the first step. `walkers` is about how many will set out along a line. */
void stepper_turn(Stepper *stepper, Direction direction, uint64_t walkers);

/* The rows exist, and there are at most MAX_STEPS_AT_ONCE. */
Status take_steps(Stepper *stepper, const uint32_t *rows, uint32_t count, Step *steps);

#endif
