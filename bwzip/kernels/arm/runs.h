/* The NEON twins of codec/base/runs.c, which includes this. */
#include "masks.h"

static uint64_t run_ends_vector(const uint8_t *bwt)
{
    uint64_t same = 0;
    for (int i = 0; i < 64; i += 16)
        same |= (uint64_t)mask_of_16(vceqq_u8(vld1q_u8(bwt + i), vld1q_u8(bwt + i + 1))) << i;
    return ~same;
}
