/* The plain method divides by the polynomial a bit at a time. A table does eight of those steps
 * at once, eight tables do eight bytes at once, and so does one x86 instruction. */
#include "crc32c.h"

#include "cpu.h"
#include "unaligned.h"

#define REFLECTED_POLYNOMIAL 0x82F63B78u

/* remainders[k][b] is the remainder of byte b followed by k zero bytes. */
static uint32_t remainders[8][256];

static uint32_t times_x(uint32_t value)
{
    return value >> 1 ^ (REFLECTED_POLYNOMIAL & -(value & 1));
}

__attribute__((constructor)) static void fill_remainders(void)
{
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t value = byte;
        for (int step = 1; step <= 64; step++) {
            value = times_x(value);
            if (step % 8 == 0)
                remainders[step / 8 - 1][byte] = value;
        }
    }
}

static uint32_t divide_portable(uint32_t state, const uint8_t *data, size_t size)
{
    for (; size >= 8; data += 8, size -= 8) {
        uint64_t word = load_le64(data) ^ state;
        state = 0;
        for (int k = 0; k < 8; k++)
            state ^= remainders[7 - k][word >> 8 * k & 0xFF];
    }
    for (; size; data++, size--)
        state = state >> 8 ^ remainders[0][(state ^ *data) & 0xFF];
    return state;
}

#if HAVE_AVX2_CODE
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
TARGET_AVX2 static uint32_t divide_lanes(uint32_t state, const uint8_t *data)
{
    uint64_t first = state, second = 0, third = 0;
    for (const uint8_t *end = data + LANE_SIZE; data < end; data += 8) {
        first = __builtin_ia32_crc32di(first, load_le64(data));
        second = __builtin_ia32_crc32di(second, load_le64(data + LANE_SIZE));
        third = __builtin_ia32_crc32di(third, load_le64(data + 2 * LANE_SIZE));
    }
    return skip_lane(skip_lane((uint32_t)first) ^ (uint32_t)second) ^ (uint32_t)third;
}

TARGET_AVX2 static uint32_t divide_in_hardware(uint32_t state, const uint8_t *data, size_t size)
{
    for (; size >= 3 * LANE_SIZE; data += 3 * LANE_SIZE, size -= 3 * LANE_SIZE)
        state = divide_lanes(state, data);
    uint64_t wide = state;
    for (; size >= 8; data += 8, size -= 8)
        wide = __builtin_ia32_crc32di(wide, load_le64(data));
    return divide_portable((uint32_t)wide, data, size);
}
#endif

uint32_t crc32c(uint32_t crc, const void *data, size_t size)
{
#if HAVE_AVX2_CODE
    if (cpu_has_avx2())
        return ~divide_in_hardware(~crc, data, size);
#endif
    return ~divide_portable(~crc, data, size);
}
