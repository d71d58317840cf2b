/* The shape of a wavelet tree, and the step that spreads a text over its nodes.
 *
 * Each node holds one bit for every symbol that passes through it: the side that the symbol takes.
 * The bits of all nodes number the same as in the text's code, so a Huffman tree has the fewest.
 */
#ifndef BWZIP_INDEX_SHAPE_H
#define BWZIP_INDEX_SHAPE_H

#include "sequence.h"

#define END_SYMBOL BYTE_VALUES /* ends each text of a collection */
#define SYMBOL_COUNT (BYTE_VALUES + 1)
#define MAX_DEPTH 31
#define LEAF 0x80000000u /* a child is the number of a node, or LEAF plus a symbol */

typedef struct {
    unsigned node_count;
    uint32_t root;                          /* It is itself a leaf if there is only one symbol. */
    uint32_t children[SYMBOL_COUNT - 1][2]; /* of each node, by side */
    /* For each symbol, the sides from the root down, lowest bit first, and then a one. 0 where
     * there is no leaf. */
    uint32_t paths[SYMBOL_COUNT];
} Shape;

/* A Huffman tree over the symbols whose weight is not 0. Children come before their parents. */
void shape_init(Shape *shape, const uint64_t weights[SYMBOL_COUNT]);

/* Lays the nodes end to end from `start` on, sized for these counts. Node i takes the bits from
 * starts[i] to starts[i + 1]. Returns where the last one ends. */
uint64_t shape_lay_out(const Shape *shape, const uint64_t counts[SYMBOL_COUNT], uint64_t start,
                       uint64_t starts[SYMBOL_COUNT]);

/* Append to the nodes, whose next free bits in `words` are kept in `cursors`. */
void shape_write(const Shape *shape, const uint8_t *symbols, size_t length, uint64_t *words,
                 uint64_t *cursors);
void shape_write_end(const Shape *shape, uint64_t *words, uint64_t *cursors);

#endif
