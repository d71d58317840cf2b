/* Builds the bit vector of bits.h, and offers it as a sequence of zeros and ones. */
#include "bits.h"

ALWAYS_INLINE void rank_inline(const Sequence *self, Probe *probes, size_t count)
{
    for (Probe *probe = probes; probe < probes + count; probe++) {
        uint64_t ones = bits_rank((const Bits *)self, probe->position);
        probe->position = count_of(probe->symbol, probe->position, ones);
    }
}
DISPATCHED(void, rank, (const Sequence *self, Probe *probes, size_t count), (self, probes, count))

static void access(const Sequence *self, Probe *probes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        probes[i].symbol = bits_get((const Bits *)self, probes[i].position);
    rank(self, probes, count);
}

ALWAYS_INLINE uint64_t find_inline(const Sequence *self, unsigned bit, uint64_t skip)
{
    return bits_select((const Bits *)self, bit, skip);
}
DISPATCHED(uint64_t, find, (const Sequence *self, unsigned bit, uint64_t skip), (self, bit, skip))

static void release(Sequence *self)
{
    Bits *bits = (Bits *)self;
    pages_free(bits->blocks);
    pages_free(bits->superblock_ones);
    pages_free(bits->hints[0]);
    pages_free(bits->hints[1]);
    pages_free(bits);
}

static const SequenceType BITS = {rank, access, find, release};

static void fill_blocks(Bits *bits, const uint64_t *words)
{
    uint64_t ones = 0, length = bits->base.length;
    for (uint64_t block = 0; block <= length / BLOCK_BITS; block++) {
        uint64_t *to = bits->blocks[block].words, start = block * BLOCK_BITS;
        uint64_t *superblock_ones = &bits->superblock_ones[block / SUPERBLOCK_BLOCKS];
        if (block % SUPERBLOCK_BLOCKS == 0)
            *superblock_ones = ones;
        copy_bits(to, words, start, MIN(BLOCK_BITS, length - start));
        to[BLOCK_WORDS - 1] |= (ones - *superblock_ones) << BLOCK_BITS % 64;
        ones += ones_in_block(&bits->blocks[block], BLOCK_BITS);
    }
}

static bool add_hints(Bits *bits, unsigned bit)
{
    uint64_t length = bits->base.length, last_block = length / BLOCK_BITS;
    /* A select reads the hint at or before its bit, and the next one too. */
    uint64_t count = count_of(bit, length, bits_rank(bits, length)) / HINT_INTERVAL + 2;
    bits->hints[bit] = allocate(count, sizeof(uint32_t), &bits->base.nbytes);
    if (!bits->hints[bit])
        return false;
    for (uint64_t hint = 0, block = 0; hint < count; hint++) {
        while (block < last_block &&
               count_before_block(bits, bit, block + 1) <= hint * HINT_INTERVAL)
            block++;
        bits->hints[bit][hint] = block;
    }
    return true;
}

Bits *bits_new(const uint64_t *words, uint64_t length, bool with_hints)
{
    Bits *bits = allocate(1, sizeof *bits, NULL);
    if (!bits)
        return NULL;
    bits->base = (Sequence){&BITS, length, sizeof *bits};
    size_t block_count = length / BLOCK_BITS + 1, *nbytes = &bits->base.nbytes;
    bits->blocks = allocate(block_count, sizeof(BitBlock), nbytes);
    bits->superblock_ones = allocate(block_count / SUPERBLOCK_BLOCKS + 1, sizeof(uint64_t), nbytes);
    if (bits->blocks && bits->superblock_ones) {
        fill_blocks(bits, words);
        if (!with_hints || (add_hints(bits, 0) && add_hints(bits, 1)))
            return bits;
    }
    bits_free(bits);
    return NULL;
}

Bits *bits_with_ones(const uint32_t *positions, size_t count, uint64_t length)
{
    uint64_t *words = allocate_bits(length, NULL);
    if (!words)
        return NULL;
    for (size_t i = 0; i < count; i++)
        set_bit(words, positions[i]);
    Bits *bits = bits_new(words, length, false);
    pages_free(words);
    return bits;
}

void bits_free(Bits *bits)
{
    sequence_free((Sequence *)bits);
}
