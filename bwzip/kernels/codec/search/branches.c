/* The tree is its own queue, and grows a level at a time:
 *
 * 1. `grow_tree` steps the first rows of many branches together, so that their cache misses
 *    overlap. Most branches lie within one run, and have their one child at once.
 * 2. `split` goes through the runs of any other branch, and gives it a child for each symbol.
 * 3. `add_leaf` spells a branch by following its parents.
 */
#include "branches.h"

#include "step_tables.h"

/* A greater tree would take more memory than the block's decoding. */
#define MAX_BRANCHES (1u << 22)

/* Going through this many runs in a row costs about as much as one step. */
#define RUNS_FOR_A_STEP 4

static Status make_room(Tree *tree, uint32_t more)
{
    if (tree->count + more <= tree->capacity)
        return OK;
    if (tree->count > MAX_BRANCHES)
        return TOO_COSTLY;
    uint32_t capacity = 2 * tree->count + more + 1024;
    Branch *grown = realloc(tree->branches, capacity * sizeof *grown);
    if (!grown)
        return NO_MEMORY;
    tree->branches = grown;
    tree->capacity = capacity;
    return OK;
}

Status add_root(Tree *tree, Rows rows, uint8_t state)
{
    TRY(make_room(tree, 1));
    if (rows.first < rows.stop)
        tree->branches[tree->count++] = (Branch){.rows = rows, .parent = NO_PARENT, .state = state};
    return OK;
}

ALWAYS_INLINE Status scan_runs_inline(Stepper *stepper, Rows *rows, Step *steps, uint32_t *count)
{
    const Segment *segment = ruler_find(stepper->ruler, stepper->segments, rows->first);
    const Bucket *bucket = &stepper->buckets[segment->bucket];
    *count = 0;
    if (bucket->table) {
        uint32_t place = rows->first + segment->shift;
        uint32_t limit = smaller(rows->stop, segment->end) + segment->shift;
        const TableRun *run = &bucket->table[span_at(bucket->table_starts, place)];
        uint32_t taken = 0;
        for (; place < limit && taken < MAX_STEPS_AT_ONCE; run++) {
            uint32_t end = smaller(run->end_and_symbol >> RUN_SYMBOL_BITS, limit);
            steps[taken++] = (Step){place + run->shift, end - place, (uint8_t)run->end_and_symbol};
            place = end;
        }
        *count = taken;
        rows->first = place - segment->shift;
    } else {
        TRY(take_steps(stepper, &rows->first, *count = 1, steps));
        steps->width = smaller(steps->width, rows->stop - rows->first);
        rows->first += steps->width;
    }
    stepper->steps_left -= 1 + *count / RUNS_FOR_A_STEP;
    return stepper->steps_left < 0 ? TOO_COSTLY : OK;
}

DISPATCHED(Status, scan_runs, (Stepper * stepper, Rows *rows, Step *steps, uint32_t *count),
           (stepper, rows, steps, count))

Status take_runs(Stepper *stepper, Rows *rows, Step steps[MAX_STEPS_AT_ONCE], uint32_t *count)
{
    return scan_runs(stepper, rows, steps, count);
}

/* The tree has room for it. */
ALWAYS_INLINE void add_child(Tree *tree, const Automaton automaton, uint32_t parent, Step step)
{
    uint8_t byte = byte_of(LINE_ORDER, (uint8_t)step.symbol);
    tree->branches[tree->count++] =
        (Branch){.rows = {step.row, step.row + step.width},
                 .parent = parent,
                 .byte = byte,
                 .state = automaton[tree->branches[parent].state][byte]};
}

/* `widths` is all zeros, and is left so. The occurrences of a symbol lead to consecutive rows, so
 * its child starts where its first run leads. */
ALWAYS_INLINE Status split(Stepper *stepper, const Automaton automaton, Tree *tree, uint32_t parent,
                           uint32_t widths[256])
{
    Step steps[MAX_STEPS_AT_ONCE], firsts[257];
    uint32_t symbols = 0, count;
    for (Rows rows = tree->branches[parent].rows; rows.first < rows.stop;) {
        TRY(scan_runs_inline(stepper, &rows, steps, &count));
        for (const Step *step = steps; step < steps + count; step++) {
            firsts[symbols] = *step;
            symbols += !widths[step->symbol] && step->width;
            widths[step->symbol] += step->width;
        }
    }
    for (Step *first = firsts; first < firsts + symbols; first++) {
        first->width = widths[first->symbol];
        widths[first->symbol] = 0;
        if ((uint64_t)first->row + first->width > stepper->head->first_row[256])
            return MALFORMED;
        add_child(tree, automaton, parent, *first);
    }
    return OK;
}

ALWAYS_INLINE Status grow_levels_inline(Stepper *stepper, const Automaton automaton, Tree *tree)
{
    uint32_t widths[256] = {0};
    for (uint32_t next = 0; next < tree->count;) {
        uint32_t parents[MAX_STEPS_AT_ONCE], rows[MAX_STEPS_AT_ONCE], count = 0;
        for (; next < tree->count && count < MAX_STEPS_AT_ONCE; next++) {
            parents[count] = next;
            rows[count] = tree->branches[next].rows.first;
            count += tree->branches[next].state < FIRST_FINAL;
        }
        if ((stepper->steps_left -= count) < 0)
            return TOO_COSTLY;
        Step steps[MAX_STEPS_AT_ONCE];
        TRY(take_steps(stepper, rows, count, steps));
        for (uint32_t i = 0; i < count; i++) {
            TRY(make_room(tree, 256));
            uint32_t size = branch_size(&tree->branches[parents[i]]);
            if (steps[i].width >= size)
                add_child(tree, automaton, parents[i], (Step){steps[i].row, size, steps[i].symbol});
            else
                TRY(split(stepper, automaton, tree, parents[i], widths));
        }
    }
    return OK;
}

DISPATCHED(Status, grow_levels, (Stepper * stepper, const Automaton automaton, Tree *tree),
           (stepper, automaton, tree))

Status grow_tree(Stepper *stepper, const Automaton automaton, Tree *tree)
{
    return grow_levels(stepper, automaton, tree);
}

static bool enlarge(void *address, size_t *capacity, size_t needed, size_t item_size)
{
    void *items, *grown;
    if (needed <= *capacity)
        return true;
    memcpy(&items, address, sizeof items);
    if (!(grown = realloc(items, 2 * needed * item_size)))
        return false;
    memcpy(address, &grown, sizeof grown);
    *capacity = 2 * needed;
    return true;
}

Status add_leaf(Stepper *stepper, const Tree *tree, const Branch *leaf, Leaves *leaves)
{
    size_t start = leaves->size;
    for (const Branch *branch = leaf;; branch = &tree->branches[branch->parent]) {
        if (!enlarge(&leaves->text, &leaves->text_capacity, leaves->size + 1, 1))
            return NO_MEMORY;
        if (branch->parent == NO_PARENT)
            break;
        leaves->text[leaves->size] = branch->byte;
        leaves->size += branch->state < FIRST_SILENT;
    }
    for (size_t left = start, right = leaves->size; left + 1 < right; left++, right--) {
        uint8_t byte = leaves->text[left];
        leaves->text[left] = leaves->text[right - 1];
        leaves->text[right - 1] = byte;
    }
    return end_leaf(stepper, leaves, leaf->rows);
}

Status add_text(Leaves *leaves, const uint8_t *text, size_t size)
{
    if (!enlarge(&leaves->text, &leaves->text_capacity, leaves->size + size, 1))
        return NO_MEMORY;
    memcpy(leaves->text + leaves->size, text, size);
    leaves->size += size;
    return OK;
}

Status end_leaf(const Stepper *stepper, Leaves *leaves, Rows rows)
{
    TRY(add_text(leaves, (const uint8_t *)"\n", 1));
    if (!enlarge(&leaves->rows, &leaves->row_capacity, leaves->count + 1, sizeof(Rows)))
        return NO_MEMORY;
    leaves->rows[leaves->count++] = rows;
    /* Only texts that overlap can be longer than the block, and those are not worth having. */
    return leaves->size > 2 * (size_t)stepper->head->column_size ? TOO_COSTLY : OK;
}
