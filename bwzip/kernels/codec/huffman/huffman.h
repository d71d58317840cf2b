/* Canonical Huffman codes of limited length, over at most 256 symbols. Length 0 means no code. */
#ifndef BWZIP_HUFFMAN_H
#define BWZIP_HUFFMAN_H

#include "codec/base/format.h"

/* The best complete code for these counts. There are at least two symbols, and at least two get
 * a code. */
void huffman_lengths(const uint32_t *counts, uint32_t symbols, uint32_t max_bits, uint8_t *lengths);

bool huffman_is_complete(const uint8_t *lengths, uint32_t symbols, uint32_t max_bits);

/* Each code with its first bit lowest, ready for the bit stream. */
void huffman_codes(const uint8_t *lengths, uint32_t symbols, uint16_t *codes);

/* For each value of the next `max_bits` bits: symbol << 8 | (its length + its `extra_bits`).
 * The code must be complete. */
void huffman_lookup(const uint8_t *lengths, const uint8_t *extra_bits, uint32_t symbols,
                    uint32_t max_bits, uint16_t *lookup);

#endif
