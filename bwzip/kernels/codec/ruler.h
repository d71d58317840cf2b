/* Finds which of many adjoining stretches holds a key, mostly with two reads of memory.
 *
 * A stretch is any struct whose first field rises with its end. Hint h is the first stretch that
 * ends after the key h << shift. */
#ifndef BWZIP_RULER_H
#define BWZIP_RULER_H

#include <string.h>

#include "cpu.h"
#include "format.h"

#define RULER_SCAN_LIMIT 8

typedef struct {
    uint32_t *hints;
    uint32_t shift;
} Ruler;

/* Sets the shift for about `wanted` hints over keys below `length`, and returns their number. */
static inline uint32_t ruler_plan(Ruler *ruler, uint32_t length, uint32_t wanted)
{
    ruler->shift = bit_length(length / larger(wanted, 1));
    return (length >> ruler->shift) + 2;
}

ALWAYS_INLINE uint32_t stretch_end(const void *stretches, size_t size, uint32_t low_bits,
                                   uint32_t number)
{
    return *(const uint32_t *)((const char *)stretches + number * size) >> low_bits;
}

/* The stretches are `size` bytes apart, and each end is stored above `low_bits` other bits. */
ALWAYS_INLINE void ruler_fill(const Ruler *ruler, uint32_t hint_count, const void *stretches,
                              size_t size, uint32_t low_bits, uint32_t count)
{
    uint32_t *hints = ruler->hints, shift = ruler->shift, round_up = (1u << shift) - 1;
    memset(hints, 0, hint_count * sizeof *hints);
    for (uint32_t i = 0; i + 1 < count; i++)
        hints[(stretch_end(stretches, size, low_bits, i) + round_up) >> shift] = i + 1;
    for (uint32_t h = 0, highest = 0; h < hint_count; h++)
        hints[h] = highest = larger(highest, hints[h]);
}

/* The key lies below the end of the last stretch. */
ALWAYS_INLINE uint32_t ruler_find(const uint32_t *hint, const void *stretches, size_t size,
                                  uint32_t low_bits, uint32_t key)
{
    uint32_t at = hint[0];
    for (uint32_t last = hint[1]; UNLIKELY(last - at > RULER_SCAN_LIMIT);) {
        uint32_t middle = at + (last - at) / 2;
        if (stretch_end(stretches, size, low_bits, middle) <= key)
            at = middle + 1;
        else
            last = middle;
    }
    /* Most keys are settled by these two, which cannot be mispredicted. */
    at += stretch_end(stretches, size, low_bits, at) <= key;
    at += stretch_end(stretches, size, low_bits, at) <= key;
    while (stretch_end(stretches, size, low_bits, at) <= key)
        at++;
    return at;
}

#endif
