/* Sorts strings that lie in one pool, and are read from there forwards or backwards. */
#ifndef BWZIP_STRING_SORT_H
#define BWZIP_STRING_SORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "unaligned.h"

#define STRING_OFFSET_BITS 26

typedef struct {
    uint64_t key;   /* eight of its symbols, the first in the top byte; the sort changes it */
    uint64_t value; /* the offset of its first symbol, and above that the caller's payload */
} String;

static inline uint32_t string_offset(String string)
{
    return string.value & ((1u << STRING_OFFSET_BITS) - 1);
}

static inline uint64_t string_payload(String string)
{
    return string.value >> STRING_OFFSET_BITS;
}

static inline uint64_t string_key(const uint8_t *first, bool backwards)
{
    return backwards ? load_le64(first - 7) : load_be64(first);
}

static inline String string_at(const uint8_t *pool, uint32_t offset, bool backwards,
                               uint64_t payload)
{
    return (String){string_key(pool + offset, backwards), payload << STRING_OFFSET_BITS | offset};
}

typedef struct {
    const uint8_t *pool;
    bool backwards;
    int64_t keys_left; /* how many more keys may be read from the pool to break ties */
} StringSorter;

/* No string may be equal to another, or be the start of one. So strings need no length: whatever
 * lies beyond their ends in the pool never decides. `spare` has room for `count` strings.
 * Returns false, with the strings in no useful order, if `keys_left` runs out. */
bool sort_strings(StringSorter *sorter, String *strings, String *spare, uint32_t count);

#endif
