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

/* The children of a full branch. Their counts fill three AVX2 vectors. A slot is found in two
 * rounds of GROUP comparisons. */
#define FANOUT 24
#define GROUP 5
_Static_assert(GROUP *GROUP == FANOUT + 1, "the groups cover the slots");

/* A level splits once for FANOUT / 2 splits of the level below, so no tree can grow this high. */
#define MAX_HEIGHT 16

/* An insertion may split its leaf and a branch at each level, and add a root. */
#define CELLS_PER_INSERT (MAX_HEIGHT + 2)

typedef struct {
    void *chunks; /* all the allocations, in a list that is linked through their first words */
    void *spare;  /* cells that are free, linked in the same way */
    char *fresh, *fresh_end; /* the part of the last chunk that has never been used */
    size_t available, used;  /* in cells; the spare and the fresh ones are available */
} Pool;

bool pool_grow(Pool *pool, size_t cells);

/* A zeroed cell, which must have been reserved. */
void *pool_take(Pool *pool);

void pool_free(Pool *pool);

static inline bool pool_reserve(Pool *pool, size_t cells)
{
    return pool->available >= cells || pool_grow(pool, cells);
}

typedef struct Branch Branch;

/* The first member of leaves and branches. Only a root is ever empty. */
typedef struct {
    Branch *parent;     /* NULL for the root */
    int32_t size, ones; /* the items below it, and the ones among them */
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

/* A position on its way down a tree. */
typedef struct {
    Node *node;
    int32_t offset;      /* within the node */
    int32_t ones_before; /* in the tree, before the node */
} Spot;

/* Moves from a branch to the child that has the item at the offset, or with `between` the gap
 * before it, which may be the very end. Returns the child's slot. */
ALWAYS_INLINE int32_t spot_descend(Spot *spot, bool between)
{
    const Branch *branch = (const Branch *)spot->node;
    int32_t wanted = spot->offset + !between, first = 0;
    /* First one of five groups, then one of its five slots, with no branch to mispredict. */
    for (int i = GROUP; i <= FANOUT; i += GROUP)
        first += branch->sizes[i] < wanted;
    first *= GROUP;
    int32_t slot = first;
    for (int i = 1; i < GROUP; i++)
        slot += branch->sizes[first + i] < wanted;
    *spot = (Spot){branch->children[slot], spot->offset - branch->sizes[slot],
                   spot->ones_before + branch->ones[slot]};
    for (int line = 0; line < CELL_BYTES; line += CACHE_LINE)
        __builtin_prefetch((char *)spot->node + line);
    return slot;
}

/* A spot in a leaf, and the way there. */
typedef struct {
    Spot spot;
    int height;
    Branch *branches[MAX_HEIGHT]; /* from the root down */
    int32_t slots[MAX_HEIGHT];    /* the child that was taken in each */
} Cursor;

ALWAYS_INLINE void tree_seek(const Tree *tree, int32_t position, bool between, Cursor *cursor)
{
    assert(position >= 0 && position + !between <= tree->root->size);
    Spot spot = {.node = tree->root, .offset = position};
    for (int level = 0; level < tree->height; level++) {
        cursor->branches[level] = (Branch *)spot.node;
        cursor->slots[level] = spot_descend(&spot, between);
    }
    cursor->spot = spot;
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
#pragma GCC unroll 1 /* unrolled, the loop would not become vector code */
        for (int32_t i = 1; i <= FANOUT; i++) {
            branch->sizes[i] += size & -(i > slot);
            branch->ones[i] += ones & -(i > slot);
        }
    }
    cursor->spot.node->size += size;
    cursor->spot.node->ones += ones;
}

/* Links `right` in after `left`. Both have their sizes; those above them are brought up to date. */
void tree_link(Tree *tree, Pool *pool, Node *left, Node *right);

/* Adds a leaf at the end. `last` is the one before it, or NULL for the first. */
void tree_append(Tree *tree, Pool *pool, Node *last, Node *leaf);

/* Moves the items of `right` to the end of `left`, and leaves their sizes for the caller to set.
 * False, with nothing changed, if that would leave `left` too little room to spare. */
typedef bool Join(Node *left, Node *right);

/* Drops a leaf that has become empty, or joins a small one with a neighbour. */
void tree_shrink(Tree *tree, Pool *pool, Node *leaf, Join *join);

/* The items before a leaf. */
int32_t tree_position_of(const Node *leaf);

#endif
