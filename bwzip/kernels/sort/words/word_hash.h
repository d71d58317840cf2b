/* Hashes and compares words, 32 symbols at a time. Most words fit in one such step, so their length
 * costs no mispredicted branch. Both functions read up to WORD_STEP bytes past a word's end. */
#ifndef BWZIP_WORD_HASH_H
#define BWZIP_WORD_HASH_H

#include "cpu.h"
#include "unaligned.h"

#define WORD_STEP 32

/* A mask for WORD_STEP bytes, which keeps the first `length` of them. */
ALWAYS_INLINE const uint8_t *first_bytes_mask(uint32_t length)
{
    static const uint64_t ones_then_zeros[8]
        __attribute__((aligned(64))) = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX};
    return (const uint8_t *)ones_then_zeros + WORD_STEP - length;
}

/* Every bit of the result depends on every bit of both factors. */
ALWAYS_INLINE uint64_t folded_product(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
    unsigned __int128 product = (unsigned __int128)a * b;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
#else
    return a * b ^ __builtin_bswap64(__builtin_bswap64(a) * __builtin_bswap64(b));
#endif
}

/* The constants are arbitrary bits, which keep a short word's zeros from cancelling a product. */
ALWAYS_INLINE uint64_t hash_step(uint64_t hash, const uint8_t *symbols, const uint8_t *mask)
{
    uint64_t parts[4];
    for (int i = 0; i < 4; i++)
        parts[i] = load_le64(symbols + 8 * i) & load_le64(mask + 8 * i);
    return folded_product(parts[0] ^ 0x9E3779B97F4A7C15u, parts[1] ^ hash) +
           folded_product(parts[2] ^ 0xC2B2AE3D27D4EB4Fu, parts[3] ^ 0xD6E8FEB86659FD93u);
}

ALWAYS_INLINE uint32_t hash_word(const uint8_t *symbols, uint32_t length)
{
    uint64_t hash = 0xA0761D6478BD642Fu;
    for (; UNLIKELY(length > WORD_STEP); length -= WORD_STEP, symbols += WORD_STEP)
        hash = hash_step(hash, symbols, first_bytes_mask(WORD_STEP));
    hash = hash_step(hash, symbols, first_bytes_mask(length));
    return (uint32_t)(hash ^ hash >> 32);
}

ALWAYS_INLINE uint64_t step_difference(const uint8_t *a, const uint8_t *b, const uint8_t *mask)
{
    typedef uint64_t Step __attribute__((vector_size(WORD_STEP), aligned(1), may_alias));
    Step difference = (*(const Step *)a ^ *(const Step *)b) & *(const Step *)mask;
    return difference[0] | difference[1] | difference[2] | difference[3];
}

ALWAYS_INLINE bool same_symbols(const uint8_t *a, const uint8_t *b, uint32_t length)
{
    uint64_t difference = 0;
    for (; UNLIKELY(length > WORD_STEP); length -= WORD_STEP, a += WORD_STEP, b += WORD_STEP)
        difference |= step_difference(a, b, first_bytes_mask(WORD_STEP));
    return !(difference | step_difference(a, b, first_bytes_mask(length)));
}

#endif
