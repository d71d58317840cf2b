/* Loads and stores of a stated byte order, at any address. */
#ifndef BWZIP_UNALIGNED_H
#define BWZIP_UNALIGNED_H

#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define TO_LE32(value) (value)
#define TO_LE64(value) (value)
#else
#define TO_LE32(value) __builtin_bswap32(value)
#define TO_LE64(value) __builtin_bswap64(value)
#endif

static inline uint32_t load_le32(const void *from)
{
    uint32_t value;
    memcpy(&value, from, sizeof value);
    return TO_LE32(value);
}

static inline uint64_t load_le64(const void *from)
{
    uint64_t value;
    memcpy(&value, from, sizeof value);
    return TO_LE64(value);
}

static inline uint64_t load_be64(const void *from)
{
    return __builtin_bswap64(load_le64(from));
}

static inline void store_le32(void *to, uint32_t value)
{
    value = TO_LE32(value);
    memcpy(to, &value, sizeof value);
}

static inline void store_le64(void *to, uint64_t value)
{
    value = TO_LE64(value);
    memcpy(to, &value, sizeof value);
}

static inline void store_be64(void *to, uint64_t value)
{
    store_le64(to, __builtin_bswap64(value));
}

#endif
