/* NEON has no instruction that gathers a bit from each lane, so these add up weighted lanes. Each
 * lane is all ones or all zeros. */
#ifndef BWZIP_ARM_MASKS_H
#define BWZIP_ARM_MASKS_H

#include <arm_neon.h>

static inline uint32_t mask_of_8(uint8x8_t lanes)
{
    return vaddv_u8(lanes & (uint8x8_t){1, 2, 4, 8, 16, 32, 64, 128});
}

static inline uint32_t mask_of_16(uint8x16_t lanes)
{
    return mask_of_8(vget_low_u8(lanes)) | mask_of_8(vget_high_u8(lanes)) << 8;
}

static inline uint32_t mask_of_4(uint32x4_t lanes)
{
    return vaddvq_u32(lanes & (uint32x4_t){1, 2, 4, 8});
}

#endif
