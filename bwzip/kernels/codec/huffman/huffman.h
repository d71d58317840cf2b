/* Canonical Huffman codes of limited length, over at most 256 symbols. Length 0 means no code. */
#ifndef BWZIP_HUFFMAN_H
#define BWZIP_HUFFMAN_H

#include "codec/base/format.h"

/* The best complete code for these counts. `symbols` is at least 2. A complete code needs two
 * members, so symbols that never occur are given codes if need be. */
void huffman_lengths(const uint32_t *counts, uint32_t symbols, uint32_t max_bits, uint8_t *lengths);

/* Whether every string of bits starts with exactly one code. No length is over `max_bits`. */
bool huffman_is_complete(const uint8_t *lengths, uint32_t symbols, uint32_t max_bits);

/* Each code with its first bit lowest, ready for the bit stream. */
void huffman_codes(const uint8_t *lengths, uint32_t symbols, uint16_t *codes);

/* Fills in an entry for each value of the next `max_bits` bits of a stream. Its high byte is the
 * symbol whose code they start with. Its low byte is the length of that code, with the symbol's
 * `extra_bits` added unless that is NULL. The code must be complete. */
void huffman_lookup(const uint8_t *lengths, const uint8_t *extra_bits, uint32_t symbols,
                    uint32_t max_bits, uint16_t *lookup);

static inline uint32_t lookup_symbol(uint32_t entry)
{
    return entry >> 8;
}

/* Every length is below 64. A shift masks its count in this way anyway, so the mask is free. */
static inline uint32_t lookup_bits(uint32_t entry)
{
    return entry & 63;
}

#endif
