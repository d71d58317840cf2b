/* Line order forgets which line follows which. That costs most where whole passages repeat, and a
 * little in running prose. docs/format.md has the measurements behind the limits. */
#include "choice.h"

#include <stdlib.h>
#include <string.h>

#include "crc32c.h"
#include "codec/base/survey.h"

enum {
    SHORTEST_TELLING_LINE = 8,
    LONG_LINE = 4096,
    MAX_REPEATS_PER_1000_BYTES = 18,
    /* A block above the default size is chosen for a small file, and less for a fast search. */
    LARGE_BLOCK = 1 << 24,
    MAX_REPEATS_PER_10_LINES = 16,
    /* Such a block decodes about as fast as it is walked, so only its size counts. */
    SMALL_BLOCK = 1 << 19,
    MAX_SAMPLED_LINES = 1 << 17,
};

/* A set of hashes. It is never more than half full. */
typedef struct {
    uint32_t *slots;
    uint32_t mask, count;
} Seen;

typedef struct {
    size_t lines, binary_lines, alike_lines, long_line_bytes;
    size_t fresh_lines, fresh_bytes, repeated_passages; /* of a sample */
} LineCounts;

static bool was_seen(Seen *seen, uint32_t hash)
{
    hash |= 1;
    uint32_t at = hash >> 1 & seen->mask;
    while (seen->slots[at] && seen->slots[at] != hash)
        at = (at + 1) & seen->mask;
    if (seen->slots[at])
        return true;
    if (seen->count < seen->mask / 2) {
        seen->slots[at] = hash;
        seen->count++;
    }
    return false;
}

static uint32_t mix(uint32_t hash)
{
    hash *= 0x9E3779B1u;
    return hash ^ hash >> 15;
}

/* Sampling by hash takes all the copies of a line or a passage, or none of them. */
static LineCounts count_lines(const uint8_t *text, size_t size, Seen *seen,
                              uint32_t highest_sampled)
{
    LineCounts counts = {0};
    uint32_t last = 0, before_last = 0;
    const uint8_t *end = text + size, *previous = NULL, *nul = memchr(text, 0, size);
    for (const uint8_t *line = text, *stop; line < end; previous = line, line = stop) {
        stop = memchr(line, '\n', (size_t)(end - line));
        stop = stop ? stop + 1 : end;
        size_t length = (size_t)(stop - line);
        counts.lines++;
        counts.alike_lines += previous && length > 1 && !memcmp(line, previous, 2);
        counts.long_line_bytes += length > LONG_LINE ? length : 0;
        if (nul && nul < stop) {
            counts.binary_lines++;
            nul = memchr(stop, 0, (size_t)(end - stop));
        }
        uint32_t hash = mix(crc32c(0, line, length));
        if (hash <= highest_sampled && !was_seen(seen, hash)) {
            counts.fresh_lines++;
            counts.fresh_bytes += length;
        }
        if (length >= SHORTEST_TELLING_LINE && hash != last) {
            uint32_t passage = mix(hash + mix(last + mix(before_last + 1)));
            counts.repeated_passages += passage <= highest_sampled && was_seen(seen, passage);
            before_last = last;
            last = hash;
        }
    }
    return counts;
}

Status choose_order(const uint8_t *text, size_t size, Order *order)
{
    size_t lines = count_newlines(text, size) + 1, slots = 16;
    size_t sampled = lines < MAX_SAMPLED_LINES ? lines : MAX_SAMPLED_LINES;
    while (slots < 4 * sampled)
        slots *= 2;
    Seen seen = {calloc(slots, sizeof *seen.slots), (uint32_t)slots - 1, 0};
    if (!seen.slots)
        return NO_MEMORY;
    LineCounts counts =
        count_lines(text, size, &seen, (uint32_t)((uint64_t)UINT32_MAX * sampled / lines));
    free(seen.slots);
    bool has_lines = counts.long_line_bytes < size / 2 && counts.binary_lines <= counts.lines / 8;
    bool repeats =
        1000 * counts.repeated_passages > MAX_REPEATS_PER_1000_BYTES * counts.fresh_bytes;
    if (size > LARGE_BLOCK)
        repeats |= 10 * counts.repeated_passages > MAX_REPEATS_PER_10_LINES * counts.fresh_lines;
    bool is_small_prose = size < SMALL_BLOCK && 2 * counts.alike_lines < counts.lines;
    *order = has_lines && !repeats && !is_small_prose ? LINE_ORDER : TEXT_ORDER;
    return OK;
}
