/* A bit vector that grows and shrinks anywhere: a counted tree whose leaves are plain bits. */
#ifndef BWZIP_INDEX_DYNAMIC_BITS_H
#define BWZIP_INDEX_DYNAMIC_BITS_H

#include "bits.h"
#include "counted_tree.h"

#define LEAF_WORDS ((int)((CELL_BYTES - sizeof(Node)) / sizeof(uint64_t)))

/* An insertion shifts four words at a time, and may overshoot, so the last four hold no bits. */
#define LEAF_BITS (64 * (LEAF_WORDS - 4))

/* A leaf that fills up is split at once. The bits past its size are zero. */
typedef struct {
    Node node;
    uint64_t words[LEAF_WORDS];
} BitLeaf;

/* Makes a tree of the bits from `start` to `stop`. False when memory runs out. */
bool bit_tree_init(Tree *tree, Pool *pool, const uint64_t *words, uint64_t start, uint64_t stop);
void bit_tree_split(Tree *tree, Pool *pool, BitLeaf *leaf);
bool bit_leaves_join(Node *left, Node *right);

ALWAYS_INLINE unsigned bit_at(Spot spot)
{
    return get_bit(((const BitLeaf *)spot.node)->words, spot.offset);
}

/* The ones in the tree before a spot in a leaf. The odd words are counted without a branch, and the
 * rest in fours. */
ALWAYS_INLINE int32_t ones_before(Spot spot)
{
    const uint64_t *words = ((const BitLeaf *)spot.node)->words;
    unsigned word = spot.offset / 64;
    int32_t ones = spot.ones_before + popcount(words[word] & low_mask(spot.offset % 64));
    for (unsigned i = 0; i < 3; i++)
        ones += popcount(words[i]) & -(unsigned)(i < word % 4);
    for (const uint64_t *four = words + word % 4; four < words + word; four += 4)
        ones += popcount(four[0]) + popcount(four[1]) + popcount(four[2]) + popcount(four[3]);
    return ones;
}

/* These two return how often the bit occurs before the position. */

ALWAYS_INLINE uint64_t bit_tree_insert(Tree *tree, Pool *pool, uint64_t position, unsigned bit)
{
    Cursor cursor;
    tree_seek(tree, position, true, &cursor);
    tree_adjust(&cursor, 1, bit);
    uint64_t rank = count_of(bit, position, ones_before(cursor.spot));

    BitLeaf *leaf = (BitLeaf *)cursor.spot.node;
    uint64_t *words = leaf->words, below = low_mask(cursor.spot.offset % 64);
    int word = cursor.spot.offset / 64;
    /* The later words move up by one bit, from the last down. Then the bit goes into its own word.
     */
    for (int left = (leaf->node.size / 64 - word + 3) / 4; left--;) {
        FourWords these, lower;
        memcpy(&lower, &words[word + 4 * left], sizeof lower);
        memcpy(&these, &words[word + 4 * left + 1], sizeof these);
        these = these << 1 | lower >> 63;
        memcpy(&words[word + 4 * left + 1], &these, sizeof these);
    }
    words[word] = (words[word] & below) | (words[word] & ~below) << 1 | bit * (below + 1);
    if (UNLIKELY(leaf->node.size == LEAF_BITS))
        bit_tree_split(tree, pool, leaf);
    return rank;
}

ALWAYS_INLINE uint64_t bit_tree_delete(Tree *tree, Pool *pool, uint64_t position, unsigned *bit)
{
    Cursor cursor;
    tree_seek(tree, position, false, &cursor);
    *bit = bit_at(cursor.spot);
    uint64_t rank = count_of(*bit, position, ones_before(cursor.spot));
    tree_adjust(&cursor, -1, -(int32_t)*bit);

    BitLeaf *leaf = (BitLeaf *)cursor.spot.node;
    uint64_t *words = leaf->words, below = low_mask(cursor.spot.offset % 64);
    int word = cursor.spot.offset / 64;
    /* Every word from this one on moves down by one bit. Then the bits below the spot are put back.
     */
    uint64_t kept = words[word] & below;
    for (int i = word; i <= leaf->node.size / 64; i++)
        words[i] = words[i] >> 1 | words[i + 1] << 63;
    words[word] = kept | (words[word] & ~below);
    if (UNLIKELY(leaf->node.size < LEAF_BITS / 3))
        tree_shrink(tree, pool, &leaf->node, bit_leaves_join);
    return rank;
}

/* One such tree by itself, as a sequence of zeros and ones. */
Sequence *dynamic_bits_new(const uint64_t *words, uint64_t length);
bool dynamic_bits_insert(Sequence *bits, uint64_t position, unsigned bit);
unsigned dynamic_bits_delete(Sequence *bits, uint64_t position);

#endif
