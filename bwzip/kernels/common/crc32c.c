/* The plain method divides by the polynomial a bit at a time. A table does eight of those steps
 * at once, eight tables do eight bytes at once, and so does one instruction of x86 or Arm. */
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

#if defined(VECTORS_X86)
#include "x86/crc32c.h"
#elif defined(VECTORS_ARM)
#include "arm/crc32c.h"
#endif

uint32_t crc32c(uint32_t crc, const void *data, size_t size)
{
    return ~CHOOSE(divide)(~crc, data, size);
}
