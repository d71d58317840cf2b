#include "shape.h"

/* A Huffman tree of depth d needs weights that grow as the first d Fibonacci numbers. Adding this
 * share of the total to each weight keeps the depth within MAX_DEPTH. */
#define WEIGHT_FLOOR_SHIFT 20

/* The bits of a run are written as one mask, which must be narrower than a word. */
#define LONGEST_RUN 63

typedef struct {
    uint64_t weight;
    uint32_t root;
} Subtree;

static Subtree take_lightest(Subtree *forest, unsigned *count)
{
    unsigned lightest = 0;
    for (unsigned i = 1; i < *count; i++)
        if (forest[i].weight < forest[lightest].weight)
            lightest = i;
    Subtree taken = forest[lightest];
    forest[lightest] = forest[--*count];
    return taken;
}

static void assign_paths(Shape *shape, uint32_t node, uint32_t path, unsigned depth)
{
    assert(depth <= MAX_DEPTH);
    if (node & LEAF) {
        shape->paths[node - LEAF] = path | 1u << depth;
        return;
    }
    for (unsigned side = 0; side < 2; side++)
        assign_paths(shape, shape->children[node][side], path | side << depth, depth + 1);
}

void shape_init(Shape *shape, const uint64_t weights[SYMBOL_COUNT])
{
    Subtree forest[SYMBOL_COUNT];
    unsigned count = 0;
    uint64_t total = 0;
    for (unsigned symbol = 0; symbol < SYMBOL_COUNT; symbol++)
        total += weights[symbol];
    for (unsigned symbol = 0; symbol < SYMBOL_COUNT; symbol++)
        if (weights[symbol])
            forest[count++] =
                (Subtree){weights[symbol] + (total >> WEIGHT_FLOOR_SHIFT), LEAF + symbol};

    *shape = (Shape){.root = LEAF};
    if (count == 0)
        return;
    while (count > 1) {
        Subtree left = take_lightest(forest, &count), right = take_lightest(forest, &count);
        shape->children[shape->node_count][0] = left.root;
        shape->children[shape->node_count][1] = right.root;
        forest[count++] = (Subtree){left.weight + right.weight, shape->node_count++};
    }
    shape->root = forest[0].root;
    assign_paths(shape, shape->root, 0, 0);
}

uint64_t shape_lay_out(const Shape *shape, const uint64_t counts[SYMBOL_COUNT], uint64_t start,
                       uint64_t starts[SYMBOL_COUNT])
{
    starts[0] = start;
    for (unsigned node = 0; node < shape->node_count; node++) {
        for (unsigned side = 0; side < 2; side++) {
            uint32_t child = shape->children[node][side];
            start += child & LEAF ? counts[child - LEAF] : starts[child + 1] - starts[child];
        }
        starts[node + 1] = start;
    }
    return start;
}

ALWAYS_INLINE void write_run(const Shape *shape, unsigned symbol, unsigned length, uint64_t *words,
                             uint64_t *cursors)
{
    uint32_t node = shape->root;
    for (uint32_t path = shape->paths[symbol]; path > 1; path >>= 1) {
        write_bits(words, cursors[node], low_mask(length) & -(uint64_t)(path & 1));
        cursors[node] += length;
        node = shape->children[node][path & 1];
    }
}

/* A run at a time, since the last column of a BWT is made of them. */
void shape_write(const Shape *shape, const uint8_t *symbols, size_t length, uint64_t *words,
                 uint64_t *cursors)
{
    for (size_t start = 0, stop; start < length; start = stop) {
        size_t limit = MIN(length, start + LONGEST_RUN);
        for (stop = start + 1; stop < limit && symbols[stop] == symbols[start];)
            stop++;
        write_run(shape, symbols[start], stop - start, words, cursors);
    }
}

void shape_write_end(const Shape *shape, uint64_t *words, uint64_t *cursors)
{
    write_run(shape, END_SYMBOL, 1, words, cursors);
}
