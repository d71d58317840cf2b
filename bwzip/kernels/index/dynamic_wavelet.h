/* A Huffman-shaped wavelet tree whose nodes are dynamic bit vectors.
 * Every byte and the end symbol have a leaf, whether or not they have been seen. */
#ifndef BWZIP_INDEX_DYNAMIC_WAVELET_H
#define BWZIP_INDEX_DYNAMIC_WAVELET_H

#include "counted_tree.h"
#include "shape.h"

/* Inserting a symbol inserts a bit in each node on its path. */
#define CELLS_PER_SYMBOL (MAX_DEPTH * CELLS_PER_INSERT)

typedef struct {
    Sequence base;
    Shape shape;
    uint64_t counts[SYMBOL_COUNT]; /* of each symbol in the sequence */
    Tree nodes[SYMBOL_COUNT - 1];  /* the bits of each node of the shape */
    Pool pool;                     /* for the cells of all of them */
} DynamicWavelet;

/* The sequence has end symbols at `ends`, which ascend, and `bytes` everywhere else. The tree is
 * shaped for these and for the `coming` symbols. NULL when memory runs out. */
DynamicWavelet *dynamic_wavelet_new(const uint8_t *bytes, size_t length, const uint32_t *ends,
                                    size_t end_count, const uint64_t coming[SYMBOL_COUNT]);

/* Takes the sequence apart in the same way. `ends` may be NULL. */
void dynamic_wavelet_read(const DynamicWavelet *tree, uint8_t *bytes, uint32_t *ends);

/* Whether a new shape would save much, once the `coming` symbols are in. */
bool dynamic_wavelet_is_misshapen(const DynamicWavelet *tree, const uint64_t coming[SYMBOL_COUNT]);

/* Both return the symbol with its rank at the position. Reserve CELLS_PER_SYMBOL to insert. */
Probe dynamic_wavelet_insert(DynamicWavelet *tree, uint64_t position, unsigned symbol);
Probe dynamic_wavelet_delete(DynamicWavelet *tree, uint64_t position);

#endif
