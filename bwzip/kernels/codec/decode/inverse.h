/* The inverse BWT walks from many samples at once, since one walk would only wait for memory:
 * backwards in text order, and forwards in line order. Each step is a cache miss, so both methods
 * take several bytes a step.
 *
 * Both are given the runs in order, and trust that these tile the BWT and agree with the totals.
 * A walk cannot then leave its table, whatever the samples are. One that steps back from the
 * primary row, as in a column that is no BWT, falls into the trap row and stays there.
 */
#ifndef BWZIP_INVERSE_H
#define BWZIP_INVERSE_H

#include "codec/body/buckets.h"
#include "line_walks.h"

static inline uint32_t trap_row(const Head *head)
{
    return head->column_size + 1;
}

/* Text order: walk i is at rows[i], and writes the bytes before ends[i]. */
typedef struct {
    uint32_t count;
    uint32_t rows[MAX_WALKS];
    uint8_t *ends[MAX_WALKS];
} Walks;

/* `stride` is the bytes that a step takes: 2 by pairs; 1, 2 or 4 by runs. */
typedef struct {
    size_t (*memory_size)(const Head *head, uint32_t stride);
    void (*begin)(void *memory, const Head *head, uint32_t stride, uint8_t *text);
    /* next_row[byte] is where LF takes the next occurrence of that byte; this moves it on. */
    void (*add_runs)(void *memory, const RunList *runs, uint32_t next_row[256]);
    /* In text order, also writes the last text_size % stride bytes, and returns the row of that
     * suffix. */
    uint32_t (*finish)(void *memory);
    /* Moves the rows, but not the ends, back by `distance` bytes: a multiple of the stride. */
    void (*walk)(const void *memory, Walks *walks, uint32_t distance);
    /* Takes the walks of line order to their ends. */
    void (*walk_lines)(const void *memory, LineWalks *walks);
} Inverse;

extern const Inverse inverse_by_runs, inverse_by_pairs;

#endif
