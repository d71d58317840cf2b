/* How a block codes its tokens: their classes, the Huffman tables over those, and the codes of
 * the selectors that choose a table for each group. */
#ifndef BWZIP_MODEL_H
#define BWZIP_MODEL_H

#include "codec/base/bits.h"
#include "codec/base/runs.h"

/* Zero runs fall on a ladder of ranges: 0, 1, 2, 3, 4-5, 6-7, 8-11, 12-15, 16-31, 32-63, ... */
#define LADDER_STEPS 32

static inline uint32_t ladder_base(uint32_t step)
{
    static const uint8_t low_steps[] = {0, 1, 2, 3, 4, 6, 8, 12};
    return step < 8 ? low_steps[step] : 1u << (step - 4);
}

static inline uint32_t ladder_bits(uint32_t step)
{
    return bit_length(ladder_base(step + 1) - ladder_base(step) - 1);
}

/* 2**rank_bits ranks in a row. They have a class for each of the first `steps` of the ladder, and
 * a last one for all longer runs, which take `tail_bits`. */
typedef struct {
    uint8_t rank_bits, steps, tail_bits;
} RankBand;

/* A token is its class's code, then rank - rank_base, then zeros - zeros_base. */
typedef struct {
    uint32_t zeros_base, zeros_mask;
    uint8_t rank_base, rank_mask, rank_bits, extra_bits;
} TokenClass;

typedef struct {
    uint32_t band_count, class_count, table_count;
    RankBand bands[256];
    TokenClass classes[MAX_TOKEN_CLASSES];
    uint8_t code_lengths[MAX_TABLES][MAX_TOKEN_CLASSES];
    uint8_t selector_lengths[MAX_TABLES][MAX_TABLES]; /* by the previous selector */
} Model;

/* model.c */
bool model_list_classes(Model *model); /* from the bands; false if they pass a limit */

/* classes.c. Sets the bands and classes, and the class of each token. */
Status choose_classes(Model *model, Runs *runs);

/* tables.c. Sets the tables, and a selector for each group of each bucket. */
Status choose_tables(Model *model, const Runs *runs, uint32_t bucket_runs, uint8_t *selectors);

#endif
