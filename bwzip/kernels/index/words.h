/* Bits in arrays of 64-bit words, lowest bit first, and the instructions that count them. */
#ifndef BWZIP_INDEX_WORDS_H
#define BWZIP_INDEX_WORDS_H

#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "cpu.h"
#include "pages.h"

/* One vector, on a CPU that has them. */
typedef uint64_t FourWords __attribute__((vector_size(32)));

#define PREFETCH_DISTANCE 32 /* in entries of a suffix array */

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* Zeroed memory for pages_free, or NULL. Its size is added to *nbytes unless that is NULL. */
static inline void *allocate(size_t count, size_t item_size, size_t *nbytes)
{
    void *memory = pages_alloc(count * item_size);
    if (nbytes)
        *nbytes += count * item_size;
    return memory ? memset(memory, 0, count * item_size) : NULL;
}

/* Two spare words let read_bits and write_bits start anywhere up to the very end. */
static inline uint64_t *allocate_bits(uint64_t count, size_t *nbytes)
{
    return allocate(count / 64 + 2, sizeof(uint64_t), nbytes);
}

ALWAYS_INLINE unsigned popcount(uint64_t word)
{
    return __builtin_popcountll(word);
}

/* The lowest `width` bits, for a width below 64. */
ALWAYS_INLINE uint64_t low_mask(unsigned width)
{
    assert(width < 64);
    return ((uint64_t)1 << width) - 1;
}

/* How many bits it takes to write `value`. */
ALWAYS_INLINE unsigned bit_width(uint64_t value)
{
    return value ? 64 - __builtin_clzll(value) : 0;
}

ALWAYS_INLINE unsigned get_bit(const uint64_t *words, uint64_t at)
{
    return words[at / 64] >> at % 64 & 1;
}

ALWAYS_INLINE void set_bit(uint64_t *words, uint64_t at)
{
    words[at / 64] |= (uint64_t)1 << at % 64;
}

/* The 64 bits from `at` on. Shifting in two steps avoids the undefined shift by 64. */
ALWAYS_INLINE uint64_t read_bits(const uint64_t *words, uint64_t at)
{
    return words[at / 64] >> at % 64 | words[at / 64 + 1] << 1 << (63 - at % 64);
}

/* Sets the bits from `at` on that are set in `value`. It clears none, so they must be zeros. */
ALWAYS_INLINE void write_bits(uint64_t *words, uint64_t at, uint64_t value)
{
    words[at / 64] |= value << at % 64;
    words[at / 64 + 1] |= value >> 1 >> (63 - at % 64);
}

/* Copies `count` bits from `at` on to the start of `to`, and clears the rest of the last word. */
static inline void copy_bits(uint64_t *to, const uint64_t *from, uint64_t at, uint64_t count)
{
    for (; count >= 64; count -= 64, at += 64)
        *to++ = read_bits(from, at);
    if (count)
        *to = read_bits(from, at) & low_mask(count);
}

/* Where `bit` occurs with `skip` others like it before. It must occur that often. */
ALWAYS_INLINE unsigned select_in_words(const uint64_t *words, unsigned bit, unsigned skip)
{
    uint64_t flip = (uint64_t)bit - 1; /* A search for zeros is one for ones in flipped words. */
    unsigned at = 0;
    for (; popcount(*words ^ flip) <= skip; words++, at += 64)
        skip -= popcount(*words ^ flip);
    uint64_t word = *words ^ flip;
    /* Bisect the word. `pass` is all ones if the bit lies in the upper half. */
    for (unsigned half = 32; half; half /= 2) {
        unsigned below = popcount(word & low_mask(half));
        unsigned pass = -(unsigned)(below <= skip);
        skip -= below & pass;
        word >>= half & pass;
        at += half & pass;
    }
    return at;
}

/* An array of numbers that all have the same width, below 64 bits. */
typedef struct {
    uint64_t *words;
    unsigned width;
} Packed;

static inline bool packed_init(Packed *packed, uint64_t count, unsigned width, size_t *nbytes)
{
    *packed = (Packed){allocate_bits(count * width, nbytes), width};
    return packed->words != NULL;
}

ALWAYS_INLINE uint64_t packed_get(const Packed *packed, uint64_t i)
{
    return read_bits(packed->words, i * packed->width) & low_mask(packed->width);
}

/* Each entry is set once. Bits beyond the width are dropped. */
ALWAYS_INLINE void packed_set(Packed *packed, uint64_t i, uint64_t value)
{
    write_bits(packed->words, i * packed->width, value & low_mask(packed->width));
}

#endif
