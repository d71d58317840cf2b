#include "huffman.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static int compare_keys(const void *a, const void *b)
{
    return *(const uint64_t *)a < *(const uint64_t *)b ? -1 : 1;
}

/* Lists the symbols that get a code, rarest first, and returns how many they are. A leaf has its
 * symbol in the low byte, and its count above that. */
static uint32_t sort_leaves(const uint32_t *counts, uint32_t symbols, uint64_t *leaves)
{
    uint32_t used = 0;
    for (uint32_t symbol = 0; symbol < symbols; symbol++) {
        if (counts[symbol])
            leaves[used++] = (uint64_t)counts[symbol] << 8 | symbol;
    }
    for (uint32_t symbol = 0; used < 2; symbol++) {
        if (!counts[symbol])
            leaves[used++] = symbol;
    }
    qsort(leaves, used, sizeof *leaves, compare_keys);
    return used;
}

/* Package-merge (Larmore and Hirschberg). Each level merges the leaves with the pairs of the level
 * before. A leaf's length is the number of levels in which it is among the items taken. */
void huffman_lengths(const uint32_t *counts, uint32_t symbols, uint32_t max_bits, uint8_t *lengths)
{
    assert(symbols >= 2 && symbols <= 256 && max_bits <= MAX_CODE_BITS);
    enum { MAX_ITEMS = 2 * 256 }; /* A level has every leaf, and fewer pairs than leaves. */
    uint64_t leaves[256], weights[2][MAX_ITEMS];
    bool is_leaf[MAX_CODE_BITS][MAX_ITEMS];
    uint32_t used = sort_leaves(counts, symbols, leaves), items = 0;
    for (uint32_t level = 0; level < max_bits; level++) {
        const uint64_t *below = weights[level % 2];
        uint64_t *merged = weights[!(level % 2)];
        uint32_t pairs = items / 2, pair = 0, leaf = 0;
        for (items = 0; leaf < used || pair < pairs; items++) {
            uint64_t package = pair < pairs ? below[2 * pair] + below[2 * pair + 1] : UINT64_MAX;
            is_leaf[level][items] = leaf < used && leaves[leaf] >> 8 <= package;
            merged[items] = is_leaf[level][items] ? leaves[leaf++] >> 8 : (pair++, package);
        }
    }
    memset(lengths, 0, symbols);
    /* The lightest 2n - 2 items of the last level are taken, and with each pair its two items. */
    for (uint32_t level = max_bits, taken = 2 * used - 2; level-- > 0;) {
        uint32_t leaf = 0;
        for (uint32_t item = 0; item < taken; item++) {
            if (is_leaf[level][item])
                lengths[leaves[leaf++] & 0xFF]++;
        }
        taken = 2 * (taken - leaf);
    }
}

bool huffman_is_complete(const uint8_t *lengths, uint32_t symbols, uint32_t max_bits)
{
    uint32_t covered = 0;
    for (uint32_t symbol = 0; symbol < symbols; symbol++)
        covered += lengths[symbol] ? 1u << (max_bits - lengths[symbol]) : 0;
    return covered == 1u << max_bits;
}

/* Reverses the low `count` bits, of at most 16. */
static uint32_t reverse_bits(uint32_t value, uint32_t count)
{
    value = (value & 0x5555) << 1 | (value >> 1 & 0x5555);
    value = (value & 0x3333) << 2 | (value >> 2 & 0x3333);
    value = (value & 0x0F0F) << 4 | (value >> 4 & 0x0F0F);
    return (uint32_t)__builtin_bswap16((uint16_t)value) >> (16 - count);
}

void huffman_codes(const uint8_t *lengths, uint32_t symbols, uint16_t *codes)
{
    uint32_t with_length[MAX_CODE_BITS + 1] = {0}, next[MAX_CODE_BITS + 1] = {0};
    for (uint32_t symbol = 0; symbol < symbols; symbol++)
        with_length[lengths[symbol]]++;
    for (uint32_t length = 2; length <= MAX_CODE_BITS; length++)
        next[length] = (next[length - 1] + with_length[length - 1]) * 2;
    for (uint32_t symbol = 0; symbol < symbols; symbol++)
        codes[symbol] = (uint16_t)reverse_bits(next[lengths[symbol]]++, lengths[symbol]);
}

/* A search builds these for every block, so the table is doubled by copying, a length at a time,
 * and each symbol is stored once. */
void huffman_lookup(const uint8_t *lengths, const uint8_t *extra_bits, uint32_t symbols,
                    uint32_t max_bits, uint16_t *lookup)
{
    uint8_t by_length[MAX_CODE_BITS + 1][256];
    uint32_t with_length[MAX_CODE_BITS + 1] = {0}, code = 0;
    for (uint32_t symbol = 0; symbol < symbols; symbol++)
        by_length[lengths[symbol]][with_length[lengths[symbol]]++] = (uint8_t)symbol;
    assert(huffman_is_complete(lengths, symbols, max_bits));
    lookup[0] = 0;
    for (uint32_t length = 1; length <= max_bits; length++, code *= 2) {
        memcpy(lookup + (1u << (length - 1)), lookup, sizeof *lookup << (length - 1));
        for (uint32_t i = 0; i < with_length[length]; i++) {
            uint32_t symbol = by_length[length][i];
            uint32_t bits = length + (extra_bits ? extra_bits[symbol] : 0);
            lookup[reverse_bits(code++, length)] = (uint16_t)(symbol << 8 | bits);
        }
    }
}
