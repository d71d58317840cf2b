/* A bit vector with constant-time rank.
 *
 * A block is four words: 240 bits, then the 16-bit number of ones since the start of its
 * superblock. A rank so reads one cache line, beside the small table of superblocks, and the counts
 * add a fifteenth to the size.
 */
#ifndef BWZIP_INDEX_BITS_H
#define BWZIP_INDEX_BITS_H

#include "sequence.h"

#define BLOCK_WORDS 4
#define BLOCK_BITS (64 * BLOCK_WORDS - 16)
#define SUPERBLOCK_BLOCKS 256 /* 256 * 240 ones fit in 16 bits */
#define HINT_INTERVAL 512

typedef struct {
    uint64_t words[BLOCK_WORDS];
} BitBlock;

typedef struct {
    Sequence base;
    BitBlock *blocks; /* enough for one bit more than the length, so that its rank has a block */
    uint64_t *superblock_ones; /* the ones before each superblock */
    /* The block of every HINT_INTERVAL-th zero and one. Without them select searches all blocks. */
    uint32_t *hints[2];
} Bits;

/* `words` is laid out as by allocate_bits. */
Bits *bits_new(const uint64_t *words, uint64_t length, bool with_hints);
Bits *bits_with_ones(const uint32_t *positions, size_t count, uint64_t length);
void bits_free(Bits *bits);

/* The ones before `stop`, without a branch to mispredict. */
ALWAYS_INLINE unsigned ones_in_block(const BitBlock *block, unsigned stop)
{
    unsigned ones = popcount(block->words[stop / 64] & low_mask(stop % 64));
    for (unsigned i = 0; i < BLOCK_WORDS - 1; i++)
        ones += popcount(block->words[i]) & -(unsigned)(i < stop / 64);
    return ones;
}

ALWAYS_INLINE uint64_t ones_before_block(const Bits *bits, uint64_t block)
{
    return bits->superblock_ones[block / SUPERBLOCK_BLOCKS] +
           (bits->blocks[block].words[BLOCK_WORDS - 1] >> BLOCK_BITS % 64);
}

ALWAYS_INLINE unsigned bits_get(const Bits *bits, uint64_t at)
{
    return get_bit(bits->blocks[at / BLOCK_BITS].words, at % BLOCK_BITS);
}

/* The ones before `stop`. */
ALWAYS_INLINE uint64_t bits_rank(const Bits *bits, uint64_t stop)
{
    assert(stop <= bits->base.length);
    uint64_t block = stop / BLOCK_BITS;
    return ones_before_block(bits, block) + ones_in_block(&bits->blocks[block], stop % BLOCK_BITS);
}

ALWAYS_INLINE void bits_prefetch(const Bits *bits, uint64_t at)
{
    __builtin_prefetch(&bits->blocks[at / BLOCK_BITS]);
}

/* How many of `total` bits equal `bit`, given the ones among them. */
ALWAYS_INLINE uint64_t count_of(unsigned bit, uint64_t total, uint64_t ones)
{
    uint64_t zeros = total - ones;
    return zeros ^ ((zeros ^ ones) & -(uint64_t)bit); /* A branch would be unpredictable. */
}

ALWAYS_INLINE uint64_t count_before_block(const Bits *bits, unsigned bit, uint64_t block)
{
    return count_of(bit, block * BLOCK_BITS, ones_before_block(bits, block));
}

/* Where `bit` occurs with `skip` others like it before. It bisects the blocks between two hints. */
ALWAYS_INLINE uint64_t bits_select(const Bits *bits, unsigned bit, uint64_t skip)
{
    const uint32_t *hints = bits->hints[bit];
    uint64_t block = hints ? hints[skip / HINT_INTERVAL] : 0;
    uint64_t last = hints ? hints[skip / HINT_INTERVAL + 1] : bits->base.length / BLOCK_BITS;
    for (uint64_t left = last - block + 1; left > 1; left -= left / 2)
        block += count_before_block(bits, bit, block + left / 2) <= skip ? left / 2 : 0;
    skip -= count_before_block(bits, bit, block);
    return block * BLOCK_BITS + select_in_words(bits->blocks[block].words, bit, skip);
}

#endif
