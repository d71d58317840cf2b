/* The NEON twins of the arithmetic in codec/strong/forecast.h, which includes this. A row is two
 * vectors.
 */
#include <arm_neon.h>

static inline void weigh_vector(Choice *choice, uint32_t possible)
{
    const uint16x8_t bits = {1, 2, 4, 8, 16, 32, 64, 128}, zeros = {0};
    int16x8_t sums[2] = {{0}, {0}};
    uint16x8_t allowed[2], before = zeros;
    for (int half = 0; half < 2; half++) {
        for (int i = 0; i < CONTEXTS; i++)
            sums[half] += vld1q_s16((const int16_t *)choice->rows[i] + 8 * half) >> SCORE_SHIFT;
        allowed[half] = vtstq_u16(vdupq_n_u16((uint16_t)(possible >> 8 * half)), bits);
        sums[half] = vbslq_s16(allowed[half], sums[half], vdupq_n_s16(INT16_MIN));
    }
    uint16_t best = (uint16_t)vmaxvq_s16(vmaxq_s16(sums[0], sums[1]));
    for (int half = 0; half < 2; half++) {
        uint16x8_t gap = vminq_u16(best - (uint16x8_t)sums[half], vdupq_n_u16(WIDEST_GAP));
        uint16x8_t weights = (2 * (2047 - (gap & 1023)) >> (gap >> 10)) & allowed[half];
        uint16x8_t ends = weights + vextq_u16(zeros, weights, 7);
        ends += vextq_u16(zeros, ends, 6);
        ends += vextq_u16(zeros, ends, 4) + before;
        before = vdupq_laneq_u16(ends, 7);
        vst1q_u16((uint16_t *)&choice->weights + 8 * half, weights);
        vst1q_u16((uint16_t *)&choice->ends + 8 * half, ends);
    }
}

static inline uint32_t class_at_vector(const Choice *choice, uint32_t place)
{
    const uint16_t *ends = (const uint16_t *)&choice->ends;
    uint16x8_t places = vdupq_n_u16((uint16_t)place);
    return (uint16_t)-vaddvq_u16(vcleq_u16(vld1q_u16(ends), places) +
                                 vcleq_u16(vld1q_u16(ends + 8), places));
}

static inline void correct_vector(const Choice *choice, uint32_t class_, uint16_t scale)
{
    const uint16x8_t numbers = {0, 1, 2, 3, 4, 5, 6, 7};
    for (int first = 0; first < CLASSES; first += 8) {
        uint16x8_t weights = vld1q_u16((const uint16_t *)&choice->weights + first);
        uint16x8_t shares =
            vshrn_high_n_u32(vshrn_n_u32(vmull_n_u16(vget_low_u16(weights), scale), 13),
                             vmull_high_n_u16(weights, scale), 13);
        uint16x8_t came = vceqq_u16(numbers, vdupq_n_u16((uint16_t)(class_ - first)));
        int16x8_t errors = (int16x8_t)((came & (1 << 14)) - shares);
        for (int i = 0; i < CONTEXTS; i++) {
            int16_t *scores = (int16_t *)choice->rows[i] + first;
            vst1q_s16(scores,
                      vqaddq_s16(vld1q_s16(scores), vrshlq_s16(errors, vdupq_n_s16(-PACES[i]))));
        }
    }
}
