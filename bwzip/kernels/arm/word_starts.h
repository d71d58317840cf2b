/* The NEON twin of sort/words/word_starts.c, which includes this. */
#include "masks.h"

static inline SymbolKinds classify_vector(const Delimiters *delimiters, const uint8_t *symbols)
{
    const uint8x16_t table = vld1q_u8(delimiters->by_low_nibble);
    const uint8x16_t bit_of_high_nibble = {1, 2, 4, 8, 16, 32, 64, 128};
    SymbolKinds kinds = {0, 0};
    for (int i = 0; i < STARTS_STEP; i += 16) {
        uint8x16_t lanes = vld1q_u8(symbols + i);
        uint8x16_t found = vtstq_u8(vqtbl1q_u8(table, vandq_u8(lanes, vdupq_n_u8(15))),
                                    vqtbl1q_u8(bit_of_high_nibble, vshrq_n_u8(lanes, 4)));
        kinds.marks |= (uint64_t)mask_of_16(vceqzq_u8(lanes)) << i;
        kinds.delimiters |= (uint64_t)mask_of_16(found) << i;
    }
    return kinds;
}
