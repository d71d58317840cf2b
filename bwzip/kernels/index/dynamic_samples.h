/* The samples of a dynamic index, whose rows move with every insertion.
 *
 * They are a sparse bit vector over the rows: a counted tree whose leaves list only their ones, and
 * beside each the sample that it is. Each text points back to the leaves of its samples, and the
 * way from a leaf up to the root gives their present rows.
 */
#ifndef BWZIP_INDEX_DYNAMIC_SAMPLES_H
#define BWZIP_INDEX_DYNAMIC_SAMPLES_H

#include "counted_tree.h"
#include "search.h"

typedef struct SampleLeaf SampleLeaf;

typedef struct {
    uint32_t number;      /* by which the caller knows the text */
    uint32_t length;      /* in bytes */
    SampleLeaf *leaves[]; /* the leaf that holds each of its samples */
} SampledText;

typedef struct {
    SampledText *text; /* NULL in a row that is not sampled */
    uint32_t number;   /* among the samples of that text */
} Sample;

typedef struct {
    Tree tree;
    Pool pool;
} DynamicSamples;

typedef struct {
    uint32_t row;
    Sample sample;
} SampledRow;

/* The rows ascend. False when memory runs out. */
bool samples_init(DynamicSamples *samples, const SampledRow *rows, size_t count, size_t row_count);

/* Reserve CELLS_PER_INSERT first. */
void samples_insert_row(DynamicSamples *samples, uint64_t row, Sample sample);
void samples_delete_row(DynamicSamples *samples, uint64_t row);

Sample samples_at(const DynamicSamples *samples, uint64_t row);
uint64_t samples_row_of(Sample sample);

#endif
