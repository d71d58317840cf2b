/* The NEON twins of sort/sais/sais_pick.c, which includes this. */
#include "masks.h"

/* Stores eight words, in the order that `lanes` gives. */
static inline void store_chosen(int32_t *to, int32x4_t low, int32x4_t high, uint8x8_t lanes)
{
    const uint8x16_t spread = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};
    const uint8x16_t within = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3};
    uint8x16x2_t words = {{(uint8x16_t)low, (uint8x16_t)high}};
    uint8x16_t starts = vcombine_u8(lanes, lanes) * 4;
    vst1q_s32(to, (int32x4_t)vqtbl2q_u8(words, vqtbl1q_u8(starts, spread) + within));
    vst1q_s32(to + 4, (int32x4_t)vqtbl2q_u8(words, vqtbl1q_u8(starts, spread + 4) + within));
}

/* Turns eight suffixes into the positions before them, and tells which have one. */
static inline uint32_t step_back(int32x4_t *low, int32x4_t *high)
{
    uint32_t mask = mask_of_4(vcgtzq_s32(*low)) | mask_of_4(vcgtzq_s32(*high)) << 4;
    *low = vmaxq_s32(*low, vdupq_n_s32(1)) - 1;
    *high = vmaxq_s32(*high, vdupq_n_s32(1)) - 1;
    return mask;
}

static int32_t pick_bytes_vector(const Level *level, int32_t row, int32_t count, int step,
                                 uint8_t bound, Picks *picks)
{
    const uint8x8_t bounds = vdup_n_u8(bound);
    int32_t done = 0, picked = 0;
    for (; done + 8 <= count; done += 8) {
        int32_t at = step > 0 ? row + done : row - done - 7;
        int32x4_t low = vld1q_s32(level->suffixes + at), high = vld1q_s32(level->suffixes + at + 4);
        uint8x8_t bytes = vld1_u8(level->before + at);
        uint32_t mask = step_back(&low, &high) &
                        mask_of_8(step > 0 ? vcge_u8(bytes, bounds) : vcle_u8(bytes, bounds));
        uint8x8_t lanes = vld1_u8(chosen_lanes[step < 0][mask]);
        store_chosen(picks->positions + picked, low, high, lanes);
        vst1_u8(picks->bytes + picked, vtbl1_u8(bytes, lanes));
        picked += __builtin_popcount(mask);
    }
    return pick_other_bytes(level, row, count, step, bound, picks, done, picked);
}

static int32_t pick_names_vector(const Level *level, int32_t row, int32_t count, int step,
                                 Picks *picks)
{
    const int32x4_t distances = step > 0 ? (int32x4_t){0, 1, 2, 3} : (int32x4_t){7, 6, 5, 4};
    int32_t done = 0, picked = 0, flip = step > 0 ? 0 : -1;
    for (; done + 8 <= count; done += 8) {
        const int32_t *suffixes = level->suffixes + (step > 0 ? row + done : row - done - 7);
        int32x4_t low = vld1q_s32(suffixes) ^ flip, high = vld1q_s32(suffixes + 4) ^ flip;
        uint32_t mask = step_back(&low, &high);
        uint8x8_t lanes = vld1_u8(chosen_lanes[step < 0][mask]);
        store_chosen(picks->positions + picked, low, high, lanes);
        store_chosen(picks->distances + picked, distances + done, distances + done + 4 * step,
                     lanes);
        picked += __builtin_popcount(mask);
    }
    return pick_other_names(level, row, count, step, picks, done, picked);
}
