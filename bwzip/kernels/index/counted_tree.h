/* A B-tree that finds a leaf by position, and counts the ones on the way: the frame of a dynamic
 * bit vector. What a leaf holds is its owner's business, and so is when to split or join it.
 *
 * Leaves and branches are equal cells from a pool. No operation allocates: the caller reserves
 * cells beforehand, so that running out of memory never leaves a change half made.
 */
#ifndef BWZIP_INDEX_COUNTED_TREE_H
#define BWZIP_INDEX_COUNTED_TREE_H

#include "words.h"

#define CACHE_LINE 64
#define CELL_BYTES (7 * CACHE_LINE)
#define FANOUT 24     /* three AVX2 vectors of counts */
#define MAX_HEIGHT 16 /* each level takes FANOUT / 2 times the splits of the one below */
#define CELLS_PER_INSERT (MAX_HEIGHT + 2)

typedef struct {
    void *chunks, *spare; /* lists, linked through their first words */
    char *fresh, *fresh_end;
    size_t available, used; /* in cells */
} Pool;

bool pool_grow(Pool *pool, size_t cells);
void *pool_take(Pool *pool); /* zeroed */
void pool_free(Pool *pool);

static inline bool pool_reserve(Pool *pool, size_t cells)
{
    return pool->available >= cells || pool_grow(pool, cells);
}

typedef struct Branch Branch;

/* The first member of leaves and branches. Only a root is ever empty. */
typedef struct {
    Branch *parent;
    int32_t size, ones;
} Node;

struct Branch {
    Node node;
    int32_t child_count;
    /* The totals of the children before each slot. They go on past the last child. */
    int32_t sizes[FANOUT + 1], ones[FANOUT + 1];
    Node *children[FANOUT];
};

typedef struct {
    Node *root;
    int height; /* 0 when the root is a leaf */
} Tree;

/* A position within a leaf, and the way there. */
typedef struct {
    Node *leaf;
    int32_t offset, ones_before;
    int height;
    Branch *branches[MAX_HEIGHT];
    int32_t slots[MAX_HEIGHT];
} Cursor;

/* Finds the item at `position`, or with `between` the gap before it, which may be the very end. */
ALWAYS_INLINE void tree_seek(const Tree *tree, int32_t position, bool between, Cursor *cursor)
{
    Node *node = tree->root;
    int32_t ones = 0;
    for (int level = 0; level < tree->height; level++) {
        Branch *branch = (Branch *)node;
        int32_t slot = 0;
#pragma GCC unroll 1 /* unrolled, the loop would not become vector code */
        for (int i = 1; i <= FANOUT; i++)
            slot += branch->sizes[i] < position + !between;
        position -= branch->sizes[slot];
        ones += branch->ones[slot];
        node = branch->children[slot];
        for (int line = 0; line < CELL_BYTES; line += CACHE_LINE)
            __builtin_prefetch((char *)node + line);
        cursor->branches[level] = branch;
        cursor->slots[level] = slot;
    }
    cursor->leaf = node;
    cursor->offset = position;
    cursor->ones_before = ones;
    cursor->height = tree->height;
}

/* Records that the cursor's leaf gains or loses items. */
ALWAYS_INLINE void tree_adjust(const Cursor *cursor, int32_t size, int32_t ones)
{
    for (int level = 0; level < cursor->height; level++) {
        Branch *branch = cursor->branches[level];
        int32_t slot = cursor->slots[level];
        branch->node.size += size;
        branch->node.ones += ones;
#pragma GCC unroll 1
        for (int32_t i = 1; i <= FANOUT; i++) {
            branch->sizes[i] += size & -(i > slot);
            branch->ones[i] += ones & -(i > slot);
        }
    }
    cursor->leaf->size += size;
    cursor->leaf->ones += ones;
}

/* Links `right` in after `left`. Both have their sizes; those above them are brought up to date. */
void tree_link(Tree *tree, Pool *pool, Node *left, Node *right);

/* Adds a leaf at the end. `last` is the one before it, or NULL for the first. */
void tree_append(Tree *tree, Pool *pool, Node *last, Node *leaf);

/* Moves everything from `right` into `left`, but for the sizes, if that leaves room to spare. */
typedef bool Join(Node *left, Node *right);

/* Drops a leaf that has become empty, or joins a small one with a neighbour. */
void tree_shrink(Tree *tree, Pool *pool, Node *leaf, Join *join);

/* The items before a leaf. */
int32_t tree_position_of(const Node *leaf);

#endif
