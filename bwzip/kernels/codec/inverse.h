/* The inverse BWT walks backwards from every sample at once, since one walk would only wait for
 * memory. Each step is a cache miss, so the two ways to do it both aim at fewer of those.
 *
 * Both are given the runs in order, and trust that these tile the BWT and agree with the totals.
 * A walk cannot then leave its table, whatever the samples are.
 */
#ifndef BWZIP_INVERSE_H
#define BWZIP_INVERSE_H

#include "buckets.h"
#include "samples.h"

#define MAX_WALKS 64

/* Walk i is at rows[i], and writes the bytes before ends[i]. */
typedef struct {
    uint32_t count;
    uint32_t rows[MAX_WALKS];
    uint8_t *ends[MAX_WALKS];
} Walks;

typedef struct {
    size_t (*memory_size)(const Head *head);
    void (*begin)(void *memory, const Head *head, uint8_t *text);
    void (*add_runs)(void *memory, const RunList *runs);
    void (*finish)(void *memory);
    /* Takes `steps` steps back, which may be odd only for a lone walk from row 0. */
    void (*walk)(const void *memory, Walks *walks, uint32_t steps);
} Inverse;

extern const Inverse inverse_by_runs, inverse_by_pairs;

#endif
