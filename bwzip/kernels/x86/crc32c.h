/* The CRC instruction for common/crc32c.c, which includes this. */
#include <immintrin.h>

#define LANE_SIZE 8192
#define X_TO_LANE_BITS 0x28461564u /* x to the power of 8 * LANE_SIZE, modulo the polynomial */

/* The state after LANE_SIZE more zero bytes. */
static uint32_t skip_lane(uint32_t state)
{
    uint32_t product = 0;
    for (uint32_t power = X_TO_LANE_BITS; state; state <<= 1, power = times_x(power))
        product ^= power & -(state >> 31);
    return product;
}

/* Each instruction waits three cycles for the one before, so three lanes go at once. */
TARGET_VECTOR static uint32_t divide_lanes(uint32_t state, const uint8_t *data)
{
    uint64_t first = state, second = 0, third = 0;
    for (const uint8_t *end = data + LANE_SIZE; data < end; data += 8) {
        first = _mm_crc32_u64(first, load_le64(data));
        second = _mm_crc32_u64(second, load_le64(data + LANE_SIZE));
        third = _mm_crc32_u64(third, load_le64(data + 2 * LANE_SIZE));
    }
    return skip_lane(skip_lane((uint32_t)first) ^ (uint32_t)second) ^ (uint32_t)third;
}

TARGET_VECTOR static uint32_t divide_vector(uint32_t state, const uint8_t *data, size_t size)
{
    for (; size >= 3 * LANE_SIZE; data += 3 * LANE_SIZE, size -= 3 * LANE_SIZE)
        state = divide_lanes(state, data);
    uint64_t wide = state;
    for (; size >= 8; data += 8, size -= 8)
        wide = _mm_crc32_u64(wide, load_le64(data));
    return divide_portable((uint32_t)wide, data, size);
}
