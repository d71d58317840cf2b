/* The changes of shape in a counted tree. They are rare, so they simply recount what they touch.
 * Branches are never joined, only dropped when empty: a tree is no higher than at its largest. */
#include "counted_tree.h"

/* A tree that is built from left to right leaves each branch nearly full, which keeps it low. */
#define KEPT_BY_APPEND (FANOUT - 3)

_Static_assert(sizeof(Branch) <= CELL_BYTES, "a branch must fit in a cell");

static void pool_keep(Pool *pool, void *cell)
{
    *(void **)cell = pool->spare;
    pool->spare = cell;
}

/* Chunks grow with the pool, so that a large one lies on huge pages. */
bool pool_grow(Pool *pool, size_t cells)
{
    cells = MAX(2 * cells, pool->used / 2);
    /* The first cache line holds the link, and so the cells stay aligned. */
    char *chunk = pages_alloc(CACHE_LINE + cells * CELL_BYTES);
    if (!chunk)
        return false;
    *(void **)chunk = pool->chunks;
    pool->chunks = chunk;
    for (; pool->fresh != pool->fresh_end; pool->fresh += CELL_BYTES)
        pool_keep(pool, pool->fresh);
    pool->fresh = chunk + CACHE_LINE;
    pool->fresh_end = pool->fresh + cells * CELL_BYTES;
    pool->available += cells;
    return true;
}

void *pool_take(Pool *pool)
{
    assert(pool->available > 0);
    void *cell = pool->spare;
    if (cell) {
        pool->spare = *(void **)cell;
    } else {
        cell = pool->fresh;
        pool->fresh += CELL_BYTES;
    }
    pool->available--;
    pool->used++;
    return memset(cell, 0, CELL_BYTES);
}

static void pool_give_back(Pool *pool, void *cell)
{
    pool_keep(pool, cell);
    pool->available++;
    pool->used--;
}

void pool_free(Pool *pool)
{
    for (void *chunk = pool->chunks, *next; chunk; chunk = next) {
        next = *(void **)chunk;
        pages_free(chunk);
    }
}

static int slot_of(const Node *node)
{
    int slot = 0;
    while (node->parent->children[slot] != node)
        slot++;
    return slot;
}

/* Sets a branch's totals from its children, and makes it their parent. */
static void recount(Branch *branch)
{
    int32_t size = 0, ones = 0;
    for (int slot = 0; slot < FANOUT; slot++) {
        if (slot < branch->child_count) {
            Node *child = branch->children[slot];
            child->parent = branch;
            size += child->size;
            ones += child->ones;
        }
        branch->sizes[slot + 1] = size;
        branch->ones[slot + 1] = ones;
    }
    branch->node.size = size;
    branch->node.ones = ones;
}

static void recount_above(Node *node)
{
    for (Branch *branch = node->parent; branch; branch = branch->node.parent)
        recount(branch);
}

/* A branch that becomes full keeps `kept` children, and hands the rest to a new sibling. */
static void link_node(Tree *tree, Pool *pool, Node *left, Node *right, int kept)
{
    if (!left->parent) {
        left->parent = pool_take(pool);
        left->parent->children[left->parent->child_count++] = left;
        tree->root = &left->parent->node;
        tree->height++;
    }
    Branch *branch = left->parent;
    int slot = slot_of(left) + 1;
    memmove(&branch->children[slot + 1], &branch->children[slot],
            (branch->child_count++ - slot) * sizeof(Node *));
    branch->children[slot] = right;
    if (branch->child_count < FANOUT) {
        recount_above(left);
        return;
    }
    Branch *sibling = pool_take(pool);
    branch->child_count = kept;
    sibling->child_count = FANOUT - kept;
    memcpy(sibling->children, &branch->children[kept], sibling->child_count * sizeof(Node *));
    recount(branch);
    recount(sibling);
    link_node(tree, pool, &branch->node, &sibling->node, kept);
}

void tree_link(Tree *tree, Pool *pool, Node *left, Node *right)
{
    link_node(tree, pool, left, right, FANOUT / 2);
}

void tree_append(Tree *tree, Pool *pool, Node *last, Node *leaf)
{
    if (last)
        link_node(tree, pool, last, leaf, KEPT_BY_APPEND);
    else
        *tree = (Tree){leaf, 0};
}

static void unlink_node(Pool *pool, Node *node)
{
    Branch *branch = node->parent;
    int slot = slot_of(node);
    memmove(&branch->children[slot], &branch->children[slot + 1],
            (--branch->child_count - slot) * sizeof(Node *));
    pool_give_back(pool, node);
    if (branch->child_count)
        recount_above(branch->children[0]);
    else
        unlink_node(pool, &branch->node); /* It is not the root, which has two children. */
}

void tree_shrink(Tree *tree, Pool *pool, Node *leaf, Join *join)
{
    Branch *branch = leaf->parent;
    if (!branch)
        return;
    if (leaf->size == 0) {
        unlink_node(pool, leaf);
    } else if (branch->child_count > 1) {
        int slot = MAX(slot_of(leaf), 1);
        Node *left = branch->children[slot - 1], *right = branch->children[slot];
        if (!join(left, right))
            return;
        left->size += right->size;
        left->ones += right->ones;
        unlink_node(pool, right);
    }
    /* A root with one child gives way to it. */
    while (tree->height && ((Branch *)tree->root)->child_count == 1) {
        Node *child = ((Branch *)tree->root)->children[0];
        pool_give_back(pool, tree->root);
        child->parent = NULL;
        *tree = (Tree){child, tree->height - 1};
    }
}

int32_t tree_position_of(const Node *leaf)
{
    int32_t position = 0;
    for (const Node *node = leaf; node->parent; node = &node->parent->node)
        position += node->parent->sizes[slot_of(node)];
    return position;
}
