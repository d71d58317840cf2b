/* Finds which of many adjoining segments holds a key, mostly with two reads of memory. */
#ifndef BWZIP_RULER_H
#define BWZIP_RULER_H

#include <string.h>

#include "cpu.h"
#include "codec/base/format.h"

/* Between two hints, up to this many segments are scanned. More are bisected first. */
#define RULER_SCAN_LIMIT 8

/* ruler_fill() may make this many more hints than are wanted. */
#define RULER_SPARE_HINTS 2

/* The keys from the end of the segment before, up to `end`, have their steps in that bucket, at the
 * place key + shift. The key is a position when growing, and a row when shrinking. */
typedef struct {
    uint32_t end, bucket, shift;
} Segment;

/* Hint h is the first segment that ends after the key h << shift. */
typedef struct {
    uint32_t *hints;
    uint32_t shift;
} Ruler;

/* The ruler has room for the `wanted` hints and the spare ones. No segment is empty. */
static inline void ruler_fill(Ruler *ruler, uint32_t wanted, const Segment *segments,
                              uint32_t count)
{
    uint32_t length = segments[count - 1].end;
    uint32_t shift = ruler->shift = bit_length(length / wanted);
    uint32_t *hints = ruler->hints, hint_count = (length >> shift) + RULER_SPARE_HINTS;
    memset(hints, 0, hint_count * sizeof *hints);
    for (uint32_t i = 0; i + 1 < count; i++)
        hints[(segments[i].end + (1u << shift) - 1) >> shift] = i + 1;
    for (uint32_t h = 0, highest = 0; h < hint_count; h++)
        hints[h] = highest = larger(highest, hints[h]);
}

/* The key lies below the end of the last segment. */
ALWAYS_INLINE const Segment *ruler_find(Ruler ruler, const Segment *segments, uint32_t key)
{
    const uint32_t *hint = &ruler.hints[key >> ruler.shift];
    uint32_t at = hint[0];
    for (uint32_t last = hint[1]; UNLIKELY(last - at > RULER_SCAN_LIMIT);) {
        uint32_t middle = at + (last - at) / 2;
        if (segments[middle].end <= key)
            at = middle + 1;
        else
            last = middle;
    }
    /* Most keys are settled by these two, which cannot be mispredicted. */
    at += segments[at].end <= key;
    at += segments[at].end <= key;
    while (segments[at].end <= key)
        at++;
    return &segments[at];
}

#endif
