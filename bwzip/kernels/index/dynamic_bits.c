#include "dynamic_bits.h"

/* Leaves that are built or joined keep room, so that the next insertions do not split them all. */
#define ROOMY_BITS (LEAF_BITS * 3 / 4)

static BitLeaf *new_leaf(Pool *pool, const uint64_t *words, uint64_t start, int32_t size)
{
    BitLeaf *leaf = pool_take(pool);
    copy_bits(leaf->words, words, start, size);
    leaf->node.size = size;
    for (int i = 0; i < LEAF_WORDS; i++)
        leaf->node.ones += popcount(leaf->words[i]);
    return leaf;
}

bool bit_tree_init(Tree *tree, Pool *pool, const uint64_t *words, uint64_t start, uint64_t stop)
{
    Node *last = NULL;
    do {
        if (!pool_reserve(pool, CELLS_PER_INSERT))
            return false;
        Node *leaf = &new_leaf(pool, words, start, MIN(ROOMY_BITS, stop - start))->node;
        tree_append(tree, pool, last, leaf);
        last = leaf;
        start += leaf->size;
    } while (start < stop);
    return true;
}

void bit_tree_split(Tree *tree, Pool *pool, BitLeaf *leaf)
{
    int kept_words = LEAF_WORDS / 2;
    BitLeaf *right = new_leaf(pool, leaf->words, 64 * kept_words, LEAF_BITS - 64 * kept_words);
    memset(&leaf->words[kept_words], 0, (LEAF_WORDS - kept_words) * sizeof(uint64_t));
    leaf->node.size -= right->node.size;
    leaf->node.ones -= right->node.ones;
    tree_link(tree, pool, &leaf->node, &right->node);
}

bool bit_leaves_join(Node *left, Node *right)
{
    if (left->size + right->size > ROOMY_BITS)
        return false;
    for (int32_t at = 0; at < right->size; at += 64)
        write_bits(((BitLeaf *)left)->words, left->size + at, ((BitLeaf *)right)->words[at / 64]);
    return true;
}

typedef struct {
    Sequence base;
    Tree tree;
    Pool pool;
} DynamicBits;

static void probe(const Sequence *self, Probe *probes, size_t count, bool reads)
{
    for (Probe *probe = probes; probe < probes + count; probe++) {
        Cursor cursor;
        tree_seek(&((const DynamicBits *)self)->tree, probe->position, !reads, &cursor);
        if (reads)
            probe->symbol = bit_at(cursor.spot);
        probe->position = count_of(probe->symbol, probe->position, ones_before(cursor.spot));
    }
}
RANK_AND_ACCESS(probe)

static uint64_t find(const Sequence *self, unsigned bit, uint64_t skip)
{
    const Tree *tree = &((const DynamicBits *)self)->tree;
    const Node *node = tree->root;
    uint64_t position = 0;
    for (int level = 0; level < tree->height; level++) {
        const Branch *branch = (const Branch *)node;
        int slot = 0;
        while (count_of(bit, branch->sizes[slot + 1], branch->ones[slot + 1]) <= skip)
            slot++;
        skip -= count_of(bit, branch->sizes[slot], branch->ones[slot]);
        position += branch->sizes[slot];
        node = branch->children[slot];
    }
    return position + select_in_words(((const BitLeaf *)node)->words, bit, skip);
}

static void release(Sequence *self)
{
    pool_free(&((DynamicBits *)self)->pool);
    pages_free(self);
}

static const SequenceType DYNAMIC_BITS = {rank, access, find, release};

static void measure(DynamicBits *bits)
{
    size_t nbytes = sizeof *bits + bits->pool.used * CELL_BYTES;
    bits->base = (Sequence){&DYNAMIC_BITS, bits->tree.root->size, nbytes};
}

Sequence *dynamic_bits_new(const uint64_t *words, uint64_t length)
{
    DynamicBits *bits = allocate(1, sizeof *bits, NULL);
    if (!bits)
        return NULL;
    if (!bit_tree_init(&bits->tree, &bits->pool, words, 0, length)) {
        release(&bits->base);
        return NULL;
    }
    measure(bits);
    return &bits->base;
}

bool dynamic_bits_insert(Sequence *self, uint64_t position, unsigned bit)
{
    DynamicBits *bits = (DynamicBits *)self;
    if (!pool_reserve(&bits->pool, CELLS_PER_INSERT))
        return false;
    bit_tree_insert(&bits->tree, &bits->pool, position, bit);
    measure(bits);
    return true;
}

unsigned dynamic_bits_delete(Sequence *self, uint64_t position)
{
    DynamicBits *bits = (DynamicBits *)self;
    unsigned bit;
    bit_tree_delete(&bits->tree, &bits->pool, position, &bit);
    measure(bits);
    return bit;
}
