/* A range coder with a range of 64 bits, which moves 32 at a time. A total is at most 2**20. */
#ifndef BWZIP_RANGE_CODER_H
#define BWZIP_RANGE_CODER_H

#include "codec/base/bits.h"

typedef struct {
    uint64_t low, range;
    uint8_t *next; /* the caller keeps room there */
} RangeEncoder;

/* Past the end it reads zeros. */
typedef struct {
    uint64_t code, range;
    const uint8_t *next, *end;
} RangeDecoder;

ALWAYS_INLINE void range_carry(RangeEncoder *coder, uint64_t added)
{
    if (UNLIKELY((coder->low += added) < added)) {
        for (uint8_t *byte = coder->next - 1; !++*byte;)
            byte--;
    }
}

ALWAYS_INLINE void range_encode(RangeEncoder *coder, uint32_t below, uint32_t weight,
                                uint32_t total)
{
    uint64_t unit = coder->range / total;
    range_carry(coder, unit * below);
    coder->range = unit * weight;
    if (!(coder->range >> 32)) {
        store_be64(coder->next, coder->low);
        coder->next += 4;
        coder->low <<= 32;
        coder->range <<= 32;
    }
}

/* Writes the fewest bytes that, with zeros after them, lie within the range. */
static inline void range_finish(RangeEncoder *coder)
{
    uint32_t size = (uint32_t)__builtin_clzll(coder->range) / 8 + 1;
    range_carry(coder, UINT64_MAX >> 8 * size);
    store_be64(coder->next, coder->low);
    coder->next += size;
}

ALWAYS_INLINE void range_take_word(RangeDecoder *coder)
{
    uint64_t word = 0;
    if (LIKELY(coder->end - coder->next >= 4)) {
        word = __builtin_bswap32(load_le32(coder->next));
        coder->next += 4;
    } else {
        for (int shift = 24; coder->next < coder->end; shift -= 8)
            word |= (uint64_t)*coder->next++ << shift;
    }
    coder->code = coder->code << 32 | word;
}

static inline void range_start(RangeDecoder *coder, const uint8_t *bytes, const uint8_t *end)
{
    *coder = (RangeDecoder){0, UINT64_MAX, bytes, end};
    range_take_word(coder);
    range_take_word(coder);
}

/* The place of the code within the total, even if the bytes are forged. `range_accept` follows. */
ALWAYS_INLINE uint32_t range_peek(RangeDecoder *coder, uint32_t total)
{
    uint64_t place = coder->code / (coder->range /= total);
    return place < total ? (uint32_t)place : total - 1;
}

ALWAYS_INLINE void range_accept(RangeDecoder *coder, uint32_t below, uint32_t weight)
{
    coder->code -= coder->range * below;
    coder->range *= weight;
    if (!(coder->range >> 32)) {
        range_take_word(coder);
        coder->range <<= 32;
    }
}

#endif
