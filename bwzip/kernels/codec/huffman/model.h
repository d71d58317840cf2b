/* How a block codes its tokens: their classes, the Huffman tables over those, and the codes of
 * the selectors that choose a table for each group.
 *
 * A token is a run: its move-to-front rank, and its `zeros`, which is its length less one. There
 * are too many to give each a code. So the ranks are cut into bands, and each band's tokens into
 * classes by their zeros. A class has a Huffman code, and plain bits then say which member it is.
 */
#ifndef BWZIP_MODEL_H
#define BWZIP_MODEL_H

#include "codec/base/bits.h"
#include "codec/base/runs.h"

/* The zeros fall on a ladder of ranges: 0, 1, 2, 3, 4-5, 6-7, 8-11, 12-15, 16-31, 32-63, ... */
#define LADDER_STEPS 32

/* The least zeros on a step. */
static inline uint32_t ladder_base(uint32_t step)
{
    static const uint8_t low_steps[] = {0, 1, 2, 3, 4, 6, 8, 12};
    return step < 8 ? low_steps[step] : 1u << (step - 4);
}

/* The bits that tell apart the zeros on a step. */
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
    uint32_t zeros_base, zeros_mask; /* its least zeros, and a mask for the bits that add to them */
    uint8_t rank_base, rank_mask;    /* the same for the rank */
    uint8_t rank_bits;               /* the width of that mask */
    uint8_t extra_bits;              /* the width of both */
} TokenClass;

typedef struct {
    uint32_t band_count, class_count, table_count;
    RankBand bands[256];                   /* from the lowest rank up */
    TokenClass classes[MAX_TOKEN_CLASSES]; /* These follow from the bands, and are not stored. */
    uint8_t code_lengths[MAX_TABLES][MAX_TOKEN_CLASSES]; /* 0 for a class without a code */
    uint8_t selector_lengths[MAX_TABLES][MAX_TABLES];    /* by the previous selector */
} Model;

/* model.c. Lists the classes of the bands. False if they pass a limit, or are too few for a code.
 */
bool model_list_classes(Model *model);

/* classes.c. Sets the bands and classes, and the class of each token. */
Status choose_classes(Model *model, Runs *runs);

/* tables.c. Sets the tables, and a selector for each group of each bucket. */
Status choose_tables(Model *model, const Runs *runs, uint32_t bucket_runs, uint8_t *selectors);

#endif
