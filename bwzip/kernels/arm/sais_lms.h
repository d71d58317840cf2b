/* The NEON twins of sort/sais/sais_lms.c, which includes this. */
#include "masks.h"

/* There are 64 symbols after `first`. */
static Comparisons compare_vector(const Level *level, int32_t first)
{
    Comparisons found = {0, 0};
    for (int i = 0; level->bytes && i < 64; i += 16) {
        uint8x16_t here = vld1q_u8(level->bytes + first + i);
        uint8x16_t next = vld1q_u8(level->bytes + first + i + 1);
        found.less |= (uint64_t)mask_of_16(vcltq_u8(here, next)) << i;
        found.equal |= (uint64_t)mask_of_16(vceqq_u8(here, next)) << i;
    }
    for (int i = 0; !level->bytes && i < 64; i += 4) {
        int32x4_t here = vld1q_s32(level->names + first + i);
        int32x4_t next = vld1q_s32(level->names + first + i + 1);
        found.less |= (uint64_t)mask_of_4(vcltq_s32(here, next)) << i;
        found.equal |= (uint64_t)mask_of_4(vceqq_s32(here, next)) << i;
    }
    return found;
}
