/* The distinct texts that follow some rows, each read once however often it occurs.
 *
 * In line order the rows that end with a string are one range, and those of them that go on with
 * the same byte lead to one range again. So the texts form a tree with a range at each branch. An
 * automaton says how far the tree is followed. None of this works in text order.
 */
#ifndef BWZIP_BRANCHES_H
#define BWZIP_BRANCHES_H

#include "find.h"
#include "steps.h"

/* An automaton has a row of 256 next states for each state below FIRST_FINAL. A byte that leads to
 * a state from FIRST_SILENT on is no part of a branch's text. LF must lead to a final state. */
enum { FIRST_SILENT = 64, FIRST_FINAL = 72 };
typedef uint8_t Automaton[FIRST_FINAL][256];

#define NO_PARENT UINT32_MAX

/* `byte` leads here from the parent. After an LF only the number of rows has a meaning. */
typedef struct {
    Rows rows;
    uint32_t parent;
    uint8_t byte, state;
    uint8_t mark; /* 0, and free for the caller's use */
} Branch;

/* Starts out zeroed, and its owner frees `branches`. The roots come first, and the other branches
 * in the order of their parents. */
typedef struct {
    Branch *branches;
    uint32_t count, capacity;
} Tree;

/* A text for each of some branches, each with an LF after it, and the rows of each. It starts out
 * zeroed. */
typedef struct {
    uint8_t *text;
    Rows *rows;
    size_t size, text_capacity, count, row_capacity;
} Leaves;

static inline uint32_t branch_size(const Branch *branch)
{
    return branch->rows.stop - branch->rows.first;
}

static inline void free_leaves(Leaves *leaves)
{
    free(leaves->text);
    free(leaves->rows);
}

Status add_root(Tree *tree, Rows rows, uint8_t state);

/* Follows the roots until every branch is final. The stepper has been turned to GROW. */
Status grow_tree(Stepper *stepper, const Automaton automaton, Tree *tree);

/* The steps of the next few runs of the rows, which are moved past them. No step's width reaches
 * beyond the rows, of which there is at least one. */
Status take_runs(Stepper *stepper, Rows *rows, Step steps[MAX_STEPS_AT_ONCE], uint32_t *count);

/* Adds the branch's rows, and the text from its root to it. */
Status add_leaf(Stepper *stepper, const Tree *tree, const Branch *branch, Leaves *leaves);

/* The parts of `add_leaf`, for a text that is made in another way. */
Status add_text(Leaves *leaves, const uint8_t *text, size_t size);
Status end_leaf(const Stepper *stepper, Leaves *leaves, Rows rows);

#endif
