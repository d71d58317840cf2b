/* Spots encrypted or already compressed data, which is also the slowest to sort.
 *
 * An even spread of bytes is not enough, since a random file stored twice has one. So it also
 * looks for repeats, among the four-byte strings that hash to a chosen few.
 */
#include "noise.h"

#include "unaligned.h"

/* A smaller text sorts quickly, and would give the tests too little to go on. */
#define MIN_SIZE (256 << 10)
#define WINDOW 4096
#define ANCHOR_BITS 6
#define HASH_MULTIPLIER 0x9E3779B1u

/* Random bytes make the squares of the counts sum to WINDOW**2 / 256 + WINDOW. Twice that excess
 * is a skew that would save about 1% of the bits, and half of it is too even to be chance. */
#define MIN_SQUARES (WINDOW * WINDOW / 256 + WINDOW / 2)
#define MAX_SQUARES (WINDOW * WINDOW / 256 + WINDOW * 2)

static bool is_even(const uint8_t *window)
{
    uint32_t counts[256] = {0}, squares = 0;
    for (int i = 0; i < WINDOW; i++)
        counts[window[i]]++;
    for (int byte = 0; byte < 256; byte++)
        squares += counts[byte] * counts[byte];
    return MIN_SQUARES <= squares && squares <= MAX_SQUARES;
}

static bool is_even_throughout(const uint8_t *text, uint32_t size)
{
    uint32_t allowed = size / WINDOW / 128;
    for (uint32_t first = 0; first + WINDOW <= size; first += WINDOW) {
        if (!is_even(text + first) && !allowed--)
            return false;
    }
    return true;
}

static bool has_repeats(const uint8_t *text, uint32_t size, uint32_t *seen)
{
    uint32_t slots = 1u << (bit_length(size) - 5), anchors = 0, repeats = 0;
    memset(seen, 0xFF, slots * sizeof *seen);
    for (uint32_t i = 0; i + 4 <= size; i++) {
        uint32_t hash = load_le32(text + i) * HASH_MULTIPLIER;
        if (hash >> (32 - ANCHOR_BITS) == 0) {
            uint32_t *slot = &seen[(uint64_t)hash * slots >> (32 - ANCHOR_BITS)];
            anchors++;
            repeats += *slot == hash;
            *slot = hash;
        }
    }
    /* Chance alone repeats a share of size / 2**33. */
    return repeats > ((uint64_t)anchors * size >> 33) + anchors / 128;
}

bool is_noise(const uint8_t *text, uint32_t size, void *scratch)
{
    return size >= MIN_SIZE && is_even_throughout(text, size) && !has_repeats(text, size, scratch);
}
