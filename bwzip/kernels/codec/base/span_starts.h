/* Finds which of many adjoining spans holds a key, with one read of memory and no branch: a bit
 * marks each span's first key, and the bits before a key are counted. */
#ifndef BWZIP_SPAN_STARTS_H
#define BWZIP_SPAN_STARTS_H

#include "cpu.h"
#include "format.h"

/* Stands for 64 keys. It is packed into 12 bytes, so that more of them stay cached. */
typedef struct __attribute__((packed, aligned(4))) {
    uint64_t bits;        /* set for each key that starts a span */
    uint32_t last_before; /* the number of the last span that starts before these */
} SpanStarts;

/* How many SpanStarts the keys up to this one need. */
static inline size_t span_starts_count(uint32_t last_key)
{
    return last_key / 64 + 1;
}

ALWAYS_INLINE void mark_span_start(SpanStarts *starts, uint32_t key)
{
    starts[key / 64].bits |= 1ull << key % 64;
}

/* Comes after the last mark, and before the first look-up. */
ALWAYS_INLINE void count_span_starts(SpanStarts *starts, size_t count)
{
    uint32_t last = UINT32_MAX; /* one before span 0 */
    for (SpanStarts *one = starts; one < starts + count; one++) {
        one->last_before = last;
        last += (uint32_t)__builtin_popcountll(one->bits);
    }
}

ALWAYS_INLINE void prefetch_span_at(const SpanStarts *starts, uint32_t key)
{
    __builtin_prefetch(&starts[key / 64]);
    __builtin_prefetch(&starts[key / 64].last_before); /* may be on the next line */
}

/* The number of the span that holds the key. The shift drops the bits of the keys after it. */
ALWAYS_INLINE uint32_t span_at(const SpanStarts *starts, uint32_t key)
{
    const SpanStarts *one = &starts[key / 64];
    return one->last_before + (uint32_t)__builtin_popcountll(one->bits << (~key % 64));
}

#endif
