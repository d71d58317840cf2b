/* Costs in 1/256 of a bit. They are integers so that every machine makes the same choices. */
#ifndef BWZIP_LOG2_H
#define BWZIP_LOG2_H

#include "format.h"

#define BIT 256

/* log2(value) for value >= 1: a line through the powers of two, bent by a parabola. */
static inline uint32_t log2_cost(uint32_t value)
{
    uint32_t whole = bit_length(value) - 1;
    uint32_t fraction = (uint32_t)((uint64_t)value << 16 >> whole) & 0xFFFF;
    uint32_t bend = (fraction * (0x10000 - fraction) >> 16) * 89 >> 8;
    return whole * BIT + ((fraction + bend + 128) >> 8);
}

#endif
