/* Wavelet trees, one for each bucket of the sequence, with all their nodes in one bit vector.
 *
 * A plain wavelet tree is the case of a single bucket. With many, each tree has only its bucket's
 * symbols and is shaped by their frequencies there, which in a BWT are far more skewed.
 */
#include "bits.h"
#include "shape.h"

/* A position's bucket is the position shifted down by one of these. The first puts all in one. */
#define ONE_BUCKET_SHIFT 32
/* Smaller buckets have fewer bits in their nodes, but lose more than that to their tables. */
#define BUCKET_SHIFT 15

typedef struct {
    uint64_t start, ones_before; /* where it starts in the bit vector, and the ones before that */
    uint32_t children[2];        /* as in Shape, but numbered among the nodes of all buckets */
} WaveletNode;

/* What a bucket knows of a symbol. */
typedef struct {
    uint32_t path;         /* as in Shape.paths: 0 if the bucket lacks the symbol */
    uint32_t count_before; /* its occurrences in earlier buckets */
} Entry;

typedef struct {
    Sequence base;
    unsigned bucket_shift;
    bool balanced; /* whether the shapes ignore how often the symbols occur */
    Alphabet alphabet;
    uint32_t *roots; /* one for each bucket */
    Entry *entries;  /* alphabet.size + 1 a bucket; the last stands for bytes that never occur */
    WaveletNode *nodes;
    Bits *bits;
} Wavelet;

ALWAYS_INLINE Entry *entry_of(const Wavelet *tree, uint64_t bucket, unsigned symbol)
{
    return &tree->entries[bucket * (tree->alphabet.size + 1) + tree->alphabet.number_of[symbol]];
}

/* A probe on its way down. */
typedef struct {
    uint64_t offset; /* within the node */
    uint32_t node, path;
} Descent;

/* Takes all descents to their leaves a level at a time, asking for the level's cache lines before
 * reading any. They follow their paths, or if `reads` the bits that they meet. */
ALWAYS_INLINE void descend(const Wavelet *tree, Descent *descents, size_t count, bool reads)
{
    const Bits bits = *tree->bits;
    const WaveletNode *nodes = tree->nodes;
    assert(count <= BATCH);
    Descent *moving[BATCH];
    size_t left = 0;
    for (size_t i = 0; i < count; i++) {
        moving[left] = &descents[i];
        left += !(descents[i].node & LEAF);
    }
    while ((count = left)) {
        for (size_t i = 0; i < count; i++)
            bits_prefetch(&bits, nodes[moving[i]->node].start + moving[i]->offset);
        left = 0;
        for (size_t i = 0; i < count; i++) {
            Descent *descent = moving[i];
            const WaveletNode *node = &nodes[descent->node];
            uint64_t at = node->start + descent->offset;
            unsigned side = reads ? bits_get(&bits, at) : descent->path & 1;
            uint64_t ones = bits_rank(&bits, at) - node->ones_before;
            descent->offset = count_of(side, descent->offset, ones);
            descent->node = node->children[side];
            descent->path >>= 1;
            moving[left] = descent;
            left += !(descent->node & LEAF);
        }
    }
}

ALWAYS_INLINE void rank_inline(const Sequence *self, Probe *probes, size_t count)
{
    const Wavelet *tree = (const Wavelet *)self;
    Descent descents[BATCH];
    for (size_t i = 0; i < count; i++) {
        uint64_t bucket = probes[i].position >> tree->bucket_shift;
        uint64_t offset = probes[i].position & low_mask(tree->bucket_shift);
        Entry entry = *entry_of(tree, bucket, probes[i].symbol);
        descents[i] =
            entry.path ? (Descent){offset, tree->roots[bucket], entry.path} : (Descent){0, LEAF, 0};
        probes[i].position = entry.count_before;
    }
    descend(tree, descents, count, false);
    for (size_t i = 0; i < count; i++)
        probes[i].position += descents[i].offset;
}
DISPATCHED(void, rank, (const Sequence *self, Probe *probes, size_t count), (self, probes, count))

ALWAYS_INLINE void access_inline(const Sequence *self, Probe *probes, size_t count)
{
    const Wavelet *tree = (const Wavelet *)self;
    Descent descents[BATCH];
    for (size_t i = 0; i < count; i++)
        descents[i] = (Descent){probes[i].position & low_mask(tree->bucket_shift),
                                tree->roots[probes[i].position >> tree->bucket_shift], 0};
    descend(tree, descents, count, true);
    for (size_t i = 0; i < count; i++) {
        unsigned symbol = descents[i].node - LEAF;
        const Entry *entry = entry_of(tree, probes[i].position >> tree->bucket_shift, symbol);
        probes[i] = (Probe){entry->count_before + descents[i].offset, symbol};
    }
}
DISPATCHED(void, access, (const Sequence *self, Probe *probes, size_t count), (self, probes, count))

/* For a single bucket: down the symbol's path, and up again with a select in each node. */
ALWAYS_INLINE uint64_t find_inline(const Sequence *self, unsigned symbol, uint64_t skip)
{
    const Wavelet *tree = (const Wavelet *)self;
    const WaveletNode *passed[MAX_DEPTH];
    uint32_t path = entry_of(tree, 0, symbol)->path, next = tree->roots[0];
    unsigned depth = 0;
    for (; !(next & LEAF); depth++) {
        passed[depth] = &tree->nodes[next];
        next = passed[depth]->children[path >> depth & 1];
    }
    while (depth--) {
        const WaveletNode *node = passed[depth];
        unsigned side = path >> depth & 1;
        skip += count_of(side, node->start, node->ones_before);
        skip = bits_select(tree->bits, side, skip) - node->start;
    }
    return skip;
}
DISPATCHED(uint64_t, find, (const Sequence *self, unsigned symbol, uint64_t skip),
           (self, symbol, skip))

static void release(Sequence *self)
{
    Wavelet *tree = (Wavelet *)self;
    pages_free(tree->roots);
    pages_free(tree->entries);
    pages_free(tree->nodes);
    bits_free(tree->bits);
    pages_free(tree);
}

static const SequenceType WAVELET = {rank, access, find, release};
static const SequenceType BUCKET_WAVELET = {rank, access, NULL, release};

/* One bucket while the trees are built. */
typedef struct {
    size_t number;
    const uint8_t *symbols;
    size_t length;
    uint64_t counts[SYMBOL_COUNT]; /* by symbol */
    uint64_t starts[SYMBOL_COUNT]; /* by node, as shape_lay_out() gives them */
    Shape shape;
} Bucket;

/* Shapes the tree of bucket->number, with its bits from `start` on. Returns where they end. */
static uint64_t plan_bucket(const Wavelet *tree, const uint8_t *symbols, Bucket *bucket,
                            uint64_t start)
{
    uint64_t first = (uint64_t)bucket->number << tree->bucket_shift, weights[SYMBOL_COUNT];
    bucket->symbols = symbols + first;
    bucket->length = MIN(tree->base.length - first, (uint64_t)1 << tree->bucket_shift);
    memset(bucket->counts, 0, sizeof bucket->counts);
    count_symbols(bucket->symbols, bucket->length, bucket->counts);
    for (unsigned symbol = 0; symbol < SYMBOL_COUNT; symbol++)
        weights[symbol] = tree->balanced ? bucket->counts[symbol] > 0 : bucket->counts[symbol];
    shape_init(&bucket->shape, weights);
    return shape_lay_out(&bucket->shape, bucket->counts, start, bucket->starts);
}

static uint32_t renumber(uint32_t child, uint32_t first_node)
{
    return child & LEAF ? child : first_node + child;
}

static void store_bucket(Wavelet *tree, const Bucket *bucket, uint32_t first_node, uint32_t *totals)
{
    const Shape *shape = &bucket->shape;
    tree->roots[bucket->number] = renumber(shape->root, first_node);
    for (unsigned i = 0; i < shape->node_count; i++) {
        WaveletNode *node = &tree->nodes[first_node + i];
        node->start = bucket->starts[i];
        for (unsigned side = 0; side < 2; side++)
            node->children[side] = renumber(shape->children[i][side], first_node);
    }
    for (unsigned byte = 0; byte < BYTE_VALUES; byte++) {
        *entry_of(tree, bucket->number, byte) = (Entry){shape->paths[byte], totals[byte]};
        totals[byte] += bucket->counts[byte];
    }
}

/* Two passes over the buckets: one to learn the sizes, and one to write. */
static bool build(Wavelet *tree, const uint8_t *symbols)
{
    size_t bucket_count = (tree->base.length >> tree->bucket_shift) + 1;
    uint64_t bit_count = 0;
    uint32_t node_count = 0, totals[BYTE_VALUES] = {0};
    Bucket bucket;
    for (bucket.number = 0; bucket.number < bucket_count; bucket.number++) {
        bit_count = plan_bucket(tree, symbols, &bucket, bit_count);
        node_count += bucket.shape.node_count;
    }

    size_t *nbytes = &tree->base.nbytes;
    tree->roots = allocate(bucket_count, sizeof *tree->roots, nbytes);
    tree->entries = allocate(bucket_count * (tree->alphabet.size + 1), sizeof(Entry), nbytes);
    tree->nodes = allocate(node_count, sizeof *tree->nodes, nbytes);
    uint64_t *words = NULL;
    if (!tree->roots || !tree->entries || !tree->nodes || !(words = allocate_bits(bit_count, NULL)))
        return false;

    bit_count = node_count = 0;
    for (bucket.number = 0; bucket.number < bucket_count; bucket.number++) {
        bit_count = plan_bucket(tree, symbols, &bucket, bit_count);
        store_bucket(tree, &bucket, node_count, totals);
        node_count += bucket.shape.node_count;
        shape_write(&bucket.shape, bucket.symbols, bucket.length, words, bucket.starts);
    }
    tree->bits = bits_new(words, bit_count, false);
    pages_free(words);
    if (!tree->bits)
        return false;
    *nbytes += tree->bits->base.nbytes;
    for (WaveletNode *node = tree->nodes; node < tree->nodes + node_count; node++)
        node->ones_before = bits_rank(tree->bits, node->start);
    return true;
}

static Sequence *create(const uint8_t *symbols, size_t length, unsigned bucket_shift, bool balanced)
{
    Wavelet *tree = allocate(1, sizeof *tree, NULL);
    if (!tree)
        return NULL;
    const SequenceType *type = bucket_shift == ONE_BUCKET_SHIFT ? &WAVELET : &BUCKET_WAVELET;
    tree->base = (Sequence){type, length, sizeof *tree};
    tree->bucket_shift = bucket_shift;
    tree->balanced = balanced;
    alphabet_init(&tree->alphabet, symbols, length);
    if (build(tree, symbols))
        return &tree->base;
    release(&tree->base);
    return NULL;
}

Sequence *wavelet_new(const uint8_t *symbols, size_t length)
{
    return create(symbols, length, ONE_BUCKET_SHIFT, false);
}

Sequence *balanced_wavelet_new(const uint8_t *symbols, size_t length)
{
    return create(symbols, length, ONE_BUCKET_SHIFT, true);
}

Sequence *bucket_wavelet_new(const uint8_t *symbols, size_t length)
{
    return create(symbols, length, BUCKET_SHIFT, false);
}
