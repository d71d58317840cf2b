/* The NEON twins of codec/base/mtf.c, which includes this. They keep the first 16 bytes of the list
 * in a register. */
#include <arm_neon.h>

/* `part` with lanes 0 to `last` moved up by one, and the top lane of `below` coming in. */
static inline uint8x16_t shift_up(uint8x16_t part, uint8x16_t below, uint32_t last)
{
    const uint8x16_t lanes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return vbslq_u8(vcleq_u8(lanes, vdupq_n_u8((uint8_t)last)), vextq_u8(below, part, 15), part);
}

/* The lane that holds the byte, or 16. */
static inline uint32_t lane_of(uint8x16_t part, uint8x16_t wanted)
{
    uint64_t nibbles = (uint64_t)vshrn_n_u16((uint16x8_t)vceqq_u8(part, wanted), 4);
    return nibbles ? (uint32_t)__builtin_ctzll(nibbles) / 4 : 16;
}

static void rank_vector(const Runs *runs, size_t first, size_t stop, uint8_t *list)
{
    uint8x16_t front = vld1q_u8(list);
    for (size_t i = first; i < stop; i++) {
        uint8x16_t wanted = vdupq_n_u8(runs->bytes[i]), below = front;
        uint32_t lane = lane_of(front, wanted), start = 0;
        front = shift_up(front, wanted, lane);
        while (lane == 16) {
            uint8x16_t old = vld1q_u8(list + (start += 16));
            vst1q_u8(list + start, shift_up(old, below, lane = lane_of(old, wanted)));
            below = old;
        }
        runs->tokens[i].rank = (uint8_t)(start + lane - 1);
    }
}

static void restore_vector(uint8_t *list, uint8_t *ranks, uint32_t count)
{
    uint8x16_t front = vld1q_u8(list);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t rank = ranks[i] + 1u;
        uint8x16_t below = front;
        uint8x16_t byte =
            rank < 16 ? vqtbl1q_u8(front, vdupq_n_u8((uint8_t)rank)) : vdupq_n_u8(list[rank]);
        front = shift_up(front, byte, smaller(rank, 15));
        for (uint32_t start = 16; start <= rank; start += 16) {
            uint8x16_t old = vld1q_u8(list + start);
            vst1q_u8(list + start, shift_up(old, below, rank - start));
            below = old;
        }
        ranks[i] = vgetq_lane_u8(byte, 0);
    }
    vst1q_u8(list, front);
}
