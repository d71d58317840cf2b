/* The CRC instruction for common/crc32c.c, which includes this. */
#include <arm_acle.h>

TARGET_VECTOR static uint32_t divide_vector(uint32_t state, const uint8_t *data, size_t size)
{
    for (; size >= 8; data += 8, size -= 8)
        state = __crc32cd(state, load_le64(data));
    return divide_portable(state, data, size);
}
