/* Tests of 16 bytes at once, in the compiler's own vectors, which need no particular processor. */
#ifndef BWZIP_LANES_H
#define BWZIP_LANES_H

#include "cpu.h"
#include "unaligned.h"

enum { BYTE_LANES = 16 };

typedef uint8_t Bytes __attribute__((vector_size(BYTE_LANES)));
typedef int8_t Mask __attribute__((vector_size(BYTE_LANES)));

ALWAYS_INLINE Bytes load_lanes(const uint8_t *from)
{
    Bytes bytes;
    memcpy(&bytes, from, sizeof bytes);
    return bytes;
}

/* The first lane that is set, or BYTE_LANES. */
ALWAYS_INLINE int first_lane(Mask mask)
{
    uint64_t low = load_le64(&mask), high = load_le64((const uint8_t *)&mask + 8);
    if (LIKELY(!(low | high)))
        return BYTE_LANES;
    return low ? __builtin_ctzll(low) / 8 : 8 + __builtin_ctzll(high) / 8;
}

#endif
