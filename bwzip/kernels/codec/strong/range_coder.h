/* A range coder. The code is one long number. Each value that is coded narrows the range in which
 * that number must lie, to the value's share of a total. The range has 64 bits. When its top half
 * is empty, 32 bits of the number move out or in. A total is at most 2**20. */
#ifndef BWZIP_RANGE_CODER_H
#define BWZIP_RANGE_CODER_H

#include "codec/base/bits.h"

typedef struct {
    uint64_t low, range; /* the number lies from `low` to low + range, after what is written */
    uint8_t *next;       /* where it writes; the caller keeps 8 bytes of room there */
} RangeEncoder;

/* Past the end it reads zeros. */
typedef struct {
    uint64_t code, range;      /* `code` is how far the number lies into the range */
    const uint8_t *next, *end; /* the bytes not yet taken in */
} RangeDecoder;

/* Adds to `low`, and carries an overflow into the bytes that are written. The range never reaches
 * past the first of them, so the carry always stops. */
ALWAYS_INLINE void range_carry(RangeEncoder *coder, uint64_t added)
{
    if (UNLIKELY((coder->low += added) < added)) {
        for (uint8_t *byte = coder->next - 1; !++*byte;)
            byte--;
    }
}

/* Codes the value that has `weight` of the `total`, after values that have `below` of it. */
ALWAYS_INLINE void range_encode(RangeEncoder *coder, uint32_t below, uint32_t weight,
                                uint32_t total)
{
    assert(weight >= 1 && below + weight <= total);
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

/* Moves past the value at whose share range_peek() has pointed. */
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
