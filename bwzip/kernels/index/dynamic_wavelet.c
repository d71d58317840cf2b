#include "dynamic_wavelet.h"

#include "dynamic_bits.h"

/* A shape is poor if it takes one part in this many more bits than the best. */
#define TOLERATED_EXCESS 4

static void measure(DynamicWavelet *tree)
{
    tree->base.length = tree->nodes[tree->shape.root].root->size;
    tree->base.nbytes = sizeof *tree + tree->pool.used * CELL_BYTES;
}

/* A probe on its way down the wavelet tree, and down the B-tree of its present node. */
typedef struct {
    Probe *probe;
    uint32_t node; /* of the wavelet tree */
    uint32_t path; /* the sides that are still to be taken, as in Shape.paths */
    Spot spot;     /* in that node's B-tree */
    int height;    /* of the spot above the leaves */
} Descent;

ALWAYS_INLINE Descent enter(const DynamicWavelet *tree, Probe *probe, uint32_t node, uint32_t path)
{
    const Tree *bits = &tree->nodes[node];
    return (Descent){.probe = probe,
                     .node = node,
                     .path = path,
                     .spot = {.node = bits->root, .offset = probe->position},
                     .height = bits->height};
}

/* The descents take turns, a cell at a time, so each cell is on its way while the others move. They
 * follow their symbols' paths, or if `reads` the bits that they meet. */
ALWAYS_INLINE void probe_inline(const Sequence *self, Probe *probes, size_t count, bool reads)
{
    const DynamicWavelet *tree = (const DynamicWavelet *)self;
    const Shape *shape = &tree->shape;
    Descent descents[BATCH];
    for (size_t i = 0; i < count; i++)
        descents[i] = enter(tree, &probes[i], shape->root, shape->paths[probes[i].symbol]);
    while (count) {
        for (Descent *descent = descents; descent < descents + count; descent++) {
            if (descent->height--) {
                spot_descend(&descent->spot, !reads);
                continue;
            }
            Probe *probe = descent->probe;
            unsigned side = reads ? bit_at(descent->spot) : descent->path & 1;
            uint32_t child = shape->children[descent->node][side];
            probe->position = count_of(side, probe->position, ones_before(descent->spot));
            if (child & LEAF) {
                probe->symbol = child - LEAF;
                *descent = descents[--count];
            } else {
                *descent = enter(tree, probe, child, descent->path >> 1);
            }
        }
    }
}
DISPATCHED(void, probe, (const Sequence *self, Probe *probes, size_t count, bool reads),
           (self, probes, count, reads))
RANK_AND_ACCESS(probe)

ALWAYS_INLINE uint64_t insert_inline(DynamicWavelet *tree, uint64_t position, unsigned symbol)
{
    uint32_t node = tree->shape.root;
    for (uint32_t path = tree->shape.paths[symbol]; path > 1; path >>= 1) {
        position = bit_tree_insert(&tree->nodes[node], &tree->pool, position, path & 1);
        node = tree->shape.children[node][path & 1];
    }
    return position;
}
DISPATCHED(uint64_t, insert, (DynamicWavelet * tree, uint64_t position, unsigned symbol),
           (tree, position, symbol))

Probe dynamic_wavelet_insert(DynamicWavelet *tree, uint64_t position, unsigned symbol)
{
    Probe inserted = {insert(tree, position, symbol), symbol};
    tree->counts[symbol]++;
    measure(tree);
    return inserted;
}

ALWAYS_INLINE Probe delete_inline(DynamicWavelet *tree, uint64_t position)
{
    uint32_t node = tree->shape.root;
    for (unsigned side; !(node & LEAF); node = tree->shape.children[node][side])
        position = bit_tree_delete(&tree->nodes[node], &tree->pool, position, &side);
    return (Probe){position, node - LEAF};
}
DISPATCHED(Probe, delete, (DynamicWavelet * tree, uint64_t position), (tree, position))

Probe dynamic_wavelet_delete(DynamicWavelet *tree, uint64_t position)
{
    Probe deleted = delete(tree, position);
    tree->counts[deleted.symbol]--;
    measure(tree);
    return deleted;
}

/* Reads one node's bits in order, seeking only once a leaf. */
typedef struct {
    const uint64_t *words;         /* of the present leaf */
    int32_t leaf_start, leaf_size; /* in bits */
    int32_t offset;                /* of the next bit within the leaf */
} Reader;

static inline unsigned next_bit(const Tree *node, Reader *reader)
{
    if (UNLIKELY(reader->offset == reader->leaf_size)) {
        Cursor cursor;
        int32_t start = reader->leaf_start + reader->leaf_size;
        tree_seek(node, start, false, &cursor);
        const BitLeaf *leaf = (const BitLeaf *)cursor.spot.node;
        *reader = (Reader){leaf->words, start, leaf->node.size, 0};
    }
    return get_bit(reader->words, reader->offset++);
}

void dynamic_wavelet_read(const DynamicWavelet *tree, uint8_t *bytes, uint32_t *ends)
{
    Reader readers[SYMBOL_COUNT - 1] = {0};
    for (uint64_t position = 0; position < tree->base.length; position++) {
        uint32_t node = tree->shape.root;
        while (!(node & LEAF))
            node = tree->shape.children[node][next_bit(&tree->nodes[node], &readers[node])];
        if (node - LEAF != END_SYMBOL)
            *bytes++ = node - LEAF;
        else if (ends)
            *ends++ = position;
    }
}

static void release(Sequence *self)
{
    pool_free(&((DynamicWavelet *)self)->pool);
    pages_free(self);
}

static const SequenceType DYNAMIC_WAVELET = {rank, access, NULL, release};

/* Every weight is at least 1, so that every symbol has a leaf. */
static void weigh(const DynamicWavelet *tree, const uint64_t *coming, uint64_t *weights)
{
    for (unsigned symbol = 0; symbol < SYMBOL_COUNT; symbol++)
        weights[symbol] = tree->counts[symbol] + coming[symbol] + 1;
}

bool dynamic_wavelet_is_misshapen(const DynamicWavelet *tree, const uint64_t coming[SYMBOL_COUNT])
{
    uint64_t weights[SYMBOL_COUNT], starts[SYMBOL_COUNT];
    Shape best;
    weigh(tree, coming, weights);
    shape_init(&best, weights);
    uint64_t fewest_bits = shape_lay_out(&best, weights, 0, starts);
    return shape_lay_out(&tree->shape, weights, 0, starts) >
           fewest_bits + fewest_bits / TOLERATED_EXCESS;
}

static bool fill(DynamicWavelet *tree, const uint8_t *bytes, size_t length, const uint32_t *ends)
{
    const Shape *shape = &tree->shape;
    uint64_t starts[SYMBOL_COUNT], cursors[SYMBOL_COUNT];
    uint64_t bit_count = shape_lay_out(shape, tree->counts, 0, starts);
    uint64_t *words = allocate_bits(bit_count, NULL);
    if (!words)
        return false;
    memcpy(cursors, starts, sizeof cursors);
    size_t written = 0;
    for (size_t end = 0; end < tree->counts[END_SYMBOL]; end++) {
        shape_write(shape, bytes + written, ends[end] - end - written, words, cursors);
        shape_write_end(shape, words, cursors);
        written = ends[end] - end;
    }
    shape_write(shape, bytes + written, length - written, words, cursors);

    bool filled = pool_reserve(&tree->pool, shape->node_count + bit_count / LEAF_BITS);
    for (unsigned i = 0; filled && i < shape->node_count; i++)
        filled = bit_tree_init(&tree->nodes[i], &tree->pool, words, starts[i], starts[i + 1]);
    pages_free(words);
    return filled;
}

DynamicWavelet *dynamic_wavelet_new(const uint8_t *bytes, size_t length, const uint32_t *ends,
                                    size_t end_count, const uint64_t coming[SYMBOL_COUNT])
{
    DynamicWavelet *tree = allocate(1, sizeof *tree, NULL);
    if (!tree)
        return NULL;
    tree->base.type = &DYNAMIC_WAVELET;
    count_symbols(bytes, length, tree->counts);
    tree->counts[END_SYMBOL] = end_count;
    uint64_t weights[SYMBOL_COUNT];
    weigh(tree, coming, weights);
    shape_init(&tree->shape, weights);
    if (!fill(tree, bytes, length, ends)) {
        release(&tree->base);
        return NULL;
    }
    measure(tree);
    return tree;
}
