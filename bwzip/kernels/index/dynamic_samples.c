#include "dynamic_samples.h"

/* As many as fit in a cell. A leaf that fills up is split at once. */
#define LEAF_SAMPLES 27

/* Leaves that are built or joined keep room, so that the next insertions do not split them all. */
#define ROOMY_SAMPLES (LEAF_SAMPLES * 3 / 4)

/* node.size is the rows that it covers, and node.ones the samples among them. */
struct SampleLeaf {
    Node node;
    int32_t offsets[LEAF_SAMPLES];  /* the row of each sample within the leaf, ascending */
    uint32_t numbers[LEAF_SAMPLES]; /* with `texts`, which sample it is */
    SampledText *texts[LEAF_SAMPLES];
};
_Static_assert(sizeof(SampleLeaf) <= CELL_BYTES, "a leaf must fit in a cell");

static inline Sample sample_in(const SampleLeaf *leaf, int slot)
{
    return (Sample){leaf->texts[slot], leaf->numbers[slot]};
}

static inline void put(SampleLeaf *leaf, int slot, int32_t offset, Sample sample)
{
    leaf->offsets[slot] = offset;
    leaf->numbers[slot] = sample.number;
    leaf->texts[slot] = sample.text;
}

/* Puts in a sample that is new to this leaf, and tells its text where it now is. */
static void adopt(SampleLeaf *leaf, int slot, int32_t offset, Sample sample)
{
    put(leaf, slot, offset, sample);
    sample.text->leaves[sample.number] = leaf;
}

/* The slot of the first sample at or after `offset`. */
ALWAYS_INLINE int slot_from(const SampleLeaf *leaf, int32_t offset)
{
    int slot = 0;
    for (int i = 0; i < leaf->node.ones; i++)
        slot += leaf->offsets[i] < offset;
    return slot;
}

ALWAYS_INLINE void shift_offsets(SampleLeaf *leaf, int32_t from, int32_t change)
{
    /* Unused slots are changed too. That does no harm, and lets the loop become vector code. */
#pragma GCC unroll 1
    for (int i = 0; i < LEAF_SAMPLES; i++)
        leaf->offsets[i] += change & -(leaf->offsets[i] >= from);
}

bool samples_init(DynamicSamples *samples, const SampledRow *rows, size_t count, size_t row_count)
{
    Node *last = NULL;
    size_t next = 0, start = 0;
    if (!pool_reserve(&samples->pool, count / LEAF_SAMPLES))
        return false;
    do {
        if (!pool_reserve(&samples->pool, CELLS_PER_INSERT))
            return false;
        SampleLeaf *leaf = pool_take(&samples->pool);
        for (; next < count && leaf->node.ones < ROOMY_SAMPLES; next++)
            adopt(leaf, leaf->node.ones++, rows[next].row - start, rows[next].sample);
        leaf->node.size = (next < count ? rows[next].row : row_count) - start;
        start += leaf->node.size;
        tree_append(&samples->tree, &samples->pool, last, &leaf->node);
        last = &leaf->node;
    } while (next < count);
    return true;
}

static void split(DynamicSamples *samples, SampleLeaf *leaf)
{
    SampleLeaf *right = pool_take(&samples->pool);
    int32_t kept = LEAF_SAMPLES / 2, cut = leaf->offsets[kept];
    for (int slot = kept; slot < LEAF_SAMPLES; slot++)
        adopt(right, right->node.ones++, leaf->offsets[slot] - cut, sample_in(leaf, slot));
    right->node.size = leaf->node.size - cut;
    leaf->node.size = cut;
    leaf->node.ones = kept;
    tree_link(&samples->tree, &samples->pool, &leaf->node, &right->node);
}

static bool join(Node *left, Node *right)
{
    const SampleLeaf *from = (SampleLeaf *)right;
    if (left->ones + right->ones > ROOMY_SAMPLES)
        return false;
    for (int slot = 0; slot < right->ones; slot++)
        adopt((SampleLeaf *)left, left->ones + slot, left->size + from->offsets[slot],
              sample_in(from, slot));
    return true;
}

ALWAYS_INLINE void insert_inline(DynamicSamples *samples, uint64_t row, Sample sample)
{
    Cursor cursor;
    tree_seek(&samples->tree, row, true, &cursor);
    SampleLeaf *leaf = (SampleLeaf *)cursor.spot.node;
    shift_offsets(leaf, cursor.spot.offset, 1);
    if (sample.text) {
        int slot = slot_from(leaf, cursor.spot.offset);
        for (int i = leaf->node.ones; i > slot; i--)
            put(leaf, i, leaf->offsets[i - 1], sample_in(leaf, i - 1));
        adopt(leaf, slot, cursor.spot.offset, sample);
    }
    tree_adjust(&cursor, 1, sample.text != NULL);
    if (sample.text && leaf->node.ones == LEAF_SAMPLES)
        split(samples, leaf);
}
DISPATCHED(void, insert, (DynamicSamples * samples, uint64_t row, Sample sample),
           (samples, row, sample))

void samples_insert_row(DynamicSamples *samples, uint64_t row, Sample sample)
{
    insert(samples, row, sample);
}

/* The slot of the sample in `row`, or -1. */
ALWAYS_INLINE int seek(const DynamicSamples *samples, uint64_t row, Cursor *cursor)
{
    tree_seek(&samples->tree, row, false, cursor);
    const SampleLeaf *leaf = (const SampleLeaf *)cursor->spot.node;
    int slot = slot_from(leaf, cursor->spot.offset);
    return slot < leaf->node.ones && leaf->offsets[slot] == cursor->spot.offset ? slot : -1;
}

void samples_delete_row(DynamicSamples *samples, uint64_t row)
{
    Cursor cursor;
    int slot = seek(samples, row, &cursor);
    SampleLeaf *leaf = (SampleLeaf *)cursor.spot.node;
    tree_adjust(&cursor, -1, -(slot >= 0));
    for (int i = slot; slot >= 0 && i < leaf->node.ones; i++)
        put(leaf, i, leaf->offsets[i + 1], sample_in(leaf, i + 1));
    shift_offsets(leaf, cursor.spot.offset + 1, -1);
    if (leaf->node.ones < LEAF_SAMPLES / 3)
        tree_shrink(&samples->tree, &samples->pool, &leaf->node, join);
}

Sample samples_at(const DynamicSamples *samples, uint64_t row)
{
    Cursor cursor;
    int slot = seek(samples, row, &cursor);
    return slot < 0 ? (Sample){0} : sample_in((const SampleLeaf *)cursor.spot.node, slot);
}

uint64_t samples_row_of(Sample sample)
{
    const SampleLeaf *leaf = sample.text->leaves[sample.number];
    int slot = 0;
    while (leaf->texts[slot] != sample.text || leaf->numbers[slot] != sample.number)
        slot++;
    return tree_position_of(&leaf->node) + leaf->offsets[slot];
}
