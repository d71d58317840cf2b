/* Line order forgets which line follows which. That costs most where whole passages repeat, and a
 * little in running prose. docs/format.md has the measurements behind the limits.
 *
 * A passage is three lines in a row, not counting very short lines or a line that equals the one
 * before it. The passes:
 *   1. Glance at a sixteenth of a large text. If its passages cannot cost much, line order is
 *      chosen at once. Nearly every log ends here.
 *   2. Otherwise hash every line, and count the distinct lines and the passages that repeat.
 */
#include "choice.h"

#include <stdlib.h>
#include <string.h>

#include "codec/base/survey.h"
#include "cpu.h"
#include "unaligned.h"

enum {
    /* A shorter line, such as a lone brace, says little about which line follows it. */
    SHORTEST_TELLING_LINE = 8,
    /* A search walks the whole of a line, so longer ones gain nothing from line order. */
    LONG_LINE = 4096,
    /* A text is binary if more than one line in so many holds a NUL. */
    LINES_PER_BINARY_LINE = 8,
    /* Text order is considered if passages repeat more often than this, for each 1,000 bytes of
     * distinct lines. */
    MAX_REPEATS_PER_1000_BYTES = 18,
    /* A block above the default size is chosen for a small file, and less for a fast search. It
     * also gets text order if passages repeat this often for each 10 distinct lines. */
    LARGE_BLOCK = 1 << 24,
    MAX_REPEATS_PER_10_LINES = 16,
    /* Such a block decodes about as fast as it is walked, so only its size counts. */
    SMALL_BLOCK = 1 << 19,

    /* From this size on a search gains enough from line order to pay for it with up to one bit
     * for every so many bytes of text, which is 0.5% of the text. */
    LEAST_FAVOURED_BLOCK = 1 << 22,
    BYTES_PER_AFFORDED_BIT = 25,
    /* What line order pays for a repeat that text order would have foreseen. The line must be
     * told from its rivals, which takes fewer bits once it has been seen often. */
    RARE_SIGHTINGS = 16,
    RARE_REPEAT_BITS = 13,
    COMMON_REPEAT_BITS = 4,

    /* The glance reads one window from each stride of the text. */
    WINDOW = 1 << 12,
    STRIDE = 1 << 16,

    /* Of more lines than this only a share is remembered, chosen by hash. */
    MAX_SAMPLED_LINES = 1 << 17,
    /* Lines are hashed this many bytes at a time, and noted this many lines at a time. */
    HASHED_BYTES = 64,
    BATCH_LINES = 256,
};

/* Counts how often each hash was seen. It is never more than half full, and then ignores new ones.
 */
typedef struct {
    uint32_t *hashes;   /* 0 marks an empty slot */
    uint8_t *repeats;   /* for each slot, up to RARE_SIGHTINGS; it lies in the same allocation */
    uint32_t mask;      /* the number of slots, less one */
    uint32_t used;      /* slots */
    uint32_t threshold; /* only hashes up to this are to be counted */
} Seen;

typedef struct {
    size_t lines, bytes;
    size_t binary_lines;    /* those with a NUL */
    size_t alike_lines;     /* those that start with the same two bytes as the one before */
    size_t long_line_bytes; /* in lines longer than LONG_LINE */

    /* The rest count only what lies under the threshold. Sampling by hash takes all the copies of
     * a line or a passage, or none of them. */
    size_t distinct_lines, distinct_bytes;
    size_t passages[RARE_SIGHTINGS + 1]; /* by how often they had been seen before, at most */
} LineCounts;

static bool seen_open(Seen *seen, size_t lines)
{
    size_t sampled = lines < MAX_SAMPLED_LINES ? lines : MAX_SAMPLED_LINES, slots = 16;
    while (slots < 4 * sampled) /* Each line brings two hashes: its own and its passage's. */
        slots *= 2;
    *seen = (Seen){.hashes = calloc(slots, sizeof *seen->hashes + sizeof *seen->repeats),
                   .mask = (uint32_t)slots - 1,
                   .threshold = (uint32_t)((uint64_t)UINT32_MAX * sampled / lines)};
    if (seen->hashes)
        seen->repeats = (uint8_t *)(seen->hashes + slots);
    return seen->hashes != NULL;
}

static uint32_t first_slot(const Seen *seen, uint32_t hash)
{
    return hash >> 1 & seen->mask;
}

/* Notes a hash, and returns how often it had been seen before, up to RARE_SIGHTINGS. */
static uint32_t sight(Seen *seen, uint32_t hash)
{
    hash |= 1;
    uint32_t at = first_slot(seen, hash);
    while (seen->hashes[at] && seen->hashes[at] != hash)
        at = (at + 1) & seen->mask;
    if (seen->hashes[at])
        return seen->repeats[at] += seen->repeats[at] < RARE_SIGHTINGS;
    if (seen->used < seen->mask / 2) {
        seen->hashes[at] = hash;
        seen->used++;
    }
    return 0;
}

static uint32_t mix(uint32_t hash)
{
    hash *= 0x9E3779B1u; /* 2**32 over the golden ratio */
    return hash ^ hash >> 15;
}

/* Most lines take one turn of the loop whatever their length, so no branch is mispredicted. The
 * bytes past the line's end are read and masked off, as far as `end`, where the text ends. */
ALWAYS_INLINE uint32_t hash_line(const uint8_t *line, size_t length, const uint8_t *end)
{
    /* Read from HASHED_BYTES - k on, this keeps the first k bytes. */
    static const uint8_t masks[2 * HASHED_BYTES] = {[0 ... HASHED_BYTES - 1] = 0xFF};
    static const uint64_t odd_factors[HASHED_BYTES / 8] = {
        0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9, 0xD6E8FEB86659FD93,
        0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 0xFF51AFD7ED558CCD, 0xC4CEB9FE1A85EC53};
    uint8_t last_bytes[HASHED_BYTES];
    uint64_t hash = length;
    for (size_t at = 0; at < length; at += HASHED_BYTES) {
        const uint8_t *bytes = line + at;
        if (UNLIKELY(end - bytes < HASHED_BYTES))
            bytes = memcpy(memset(last_bytes, 0, sizeof last_bytes), bytes, length - at);
        const uint8_t *mask = masks + (length - at < HASHED_BYTES ? HASHED_BYTES - length + at : 0);
        for (int i = 0; i < HASHED_BYTES / 8; i++)
            hash += (load_le64(bytes + 8 * i) & load_le64(mask + 8 * i)) * odd_factors[i];
        hash = (hash ^ hash >> 32) * odd_factors[0];
    }
    return (uint32_t)(hash >> 32);
}

/* The hashes under the threshold that wait to be noted, so that their cache misses can overlap. */
typedef struct {
    uint32_t line_count, passage_count;
    uint32_t lines[BATCH_LINES], lengths[BATCH_LINES], passages[BATCH_LINES];
} Batch;

static void note_batch(const Batch *batch, Seen *seen, LineCounts *counts)
{
    for (uint32_t i = 0; i < batch->line_count; i++)
        __builtin_prefetch(&seen->hashes[first_slot(seen, batch->lines[i])]);
    for (uint32_t i = 0; i < batch->passage_count; i++)
        __builtin_prefetch(&seen->hashes[first_slot(seen, batch->passages[i])]);
    for (uint32_t i = 0; i < batch->line_count; i++) {
        bool is_new = !sight(seen, batch->lines[i]);
        counts->distinct_lines += is_new;
        counts->distinct_bytes += is_new * batch->lengths[i];
    }
    for (uint32_t i = 0; i < batch->passage_count; i++)
        counts->passages[sight(seen, batch->passages[i])]++;
}

/* How many copies of a line follow it directly, before `limit`. */
static size_t count_copies(const uint8_t *line, size_t length, const uint8_t *limit)
{
    size_t same = 0;
    while (line + length + same < limit && line[length + same] == line[same])
        same++;
    return same / length;
}

/* Adds the lines from `text` up to `end` to the counts. */
static void count_lines(const uint8_t *text, const uint8_t *end, Seen *seen, LineCounts *counts)
{
    uint32_t last = 0, before_last = 0; /* the hashes of the passage's lines so far, or 0 */
    uint32_t threshold = seen->threshold, previous_hash = 0;
    const uint8_t *previous = NULL, *nul = memchr(text, 0, (size_t)(end - text));
    counts->bytes += (size_t)(end - text);
    for (const uint8_t *line = text, *stop; line < end;) {
        Batch batch;
        uint32_t lines = 0, sampled_lines = 0, sampled_passages = 0, alike_lines = 0;
        for (; line < end && lines < BATCH_LINES; previous = line, line = stop, lines++) {
            stop = memchr(line, '\n', (size_t)(end - line));
            stop = stop ? stop + 1 : end;
            size_t length = (size_t)(stop - line);
            if (previous && end - line > 1)
                alike_lines += (length > 1) & (line[0] == previous[0]) & (line[1] == previous[1]);
            if (UNLIKELY(length > LONG_LINE))
                counts->long_line_bytes += length;
            if (UNLIKELY(nul && nul < stop)) {
                counts->binary_lines++;
                nul = memchr(stop, 0, (size_t)(end - stop));
            }
            /* Each hash is stored, and kept only if the count moves past it. That spares the
             * branches, which would be unpredictable. */
            uint32_t hash = hash_line(line, length, end);
            batch.lines[sampled_lines] = hash;
            batch.lengths[sampled_lines] = (uint32_t)length;
            sampled_lines += hash <= threshold;
            uint32_t passage = batch.passages[sampled_passages] =
                mix(hash + mix(last + mix(before_last + 1)));
            uint32_t is_telling = (length >= SHORTEST_TELLING_LINE) & (hash != last);
            sampled_passages += is_telling & (before_last != 0) & (passage <= threshold);
            before_last ^= (before_last ^ last) & -is_telling;
            last ^= (last ^ hash) & -is_telling;
            /* Further copies of a short line are only counted, as a block can hold millions. */
            if (UNLIKELY(hash == previous_hash) && length < SHORTEST_TELLING_LINE) {
                size_t copies = count_copies(line, length, nul ? nul : end);
                stop += copies * length;
                counts->lines += copies;
                counts->alike_lines += length > 1 ? copies : 0;
            }
            previous_hash = hash;
        }
        counts->lines += lines;
        counts->alike_lines += alike_lines;
        batch.line_count = sampled_lines;
        batch.passage_count = sampled_passages;
        note_batch(&batch, seen, counts);
    }
}

static uint64_t repeated_passages(const LineCounts *counts)
{
    uint64_t total = 0;
    for (int before = 1; before <= RARE_SIGHTINGS; before++)
        total += counts->passages[before];
    return total;
}

/* ---- The glance ---- */

typedef struct {
    const uint8_t *start, *end;
} WholeLines;

/* The whole lines within the window of a stride. Where the window lies in its stride is as good as
 * random, so that no period of the text can keep its repeats out of sight. */
static WholeLines window_of(const uint8_t *text, uint32_t stride)
{
    const uint8_t *from = text + (size_t)stride * STRIDE + mix(mix(stride)) % (STRIDE - WINDOW);
    const uint8_t *end = from + WINDOW, *newline = memchr(from, '\n', WINDOW);
    if (!newline)
        return (WholeLines){from, from};
    while (end[-1] != '\n')
        end--;
    return (WholeLines){newline + 1, end};
}

/* Errs on the high side. The windows hold one part in `scale` of the text, and so of the copies of
 * a common passage. But they hold both of two copies only once in scale × scale, so a passage that
 * was seen just twice may stand for that many rare ones. */
static uint64_t most_bits_lost(const LineCounts *glanced, size_t size)
{
    uint64_t seen_twice = glanced->passages[1] - glanced->passages[2];
    uint64_t rare_bits = seen_twice * RARE_REPEAT_BITS * size / glanced->bytes;
    return (rare_bits + repeated_passages(glanced) * COMMON_REPEAT_BITS) * size / glanced->bytes;
}

/* Sets `is_settled` if the windows leave no doubt that line order is affordable. */
static Status glance(const uint8_t *text, size_t size, bool *is_settled)
{
    uint32_t strides = (uint32_t)(size / STRIDE);
    size_t lines = 1;
    for (uint32_t stride = 0; stride < strides; stride++) {
        WholeLines window = window_of(text, stride);
        lines += count_newlines(window.start, (size_t)(window.end - window.start));
    }
    *is_settled = false;
    if (lines > MAX_SAMPLED_LINES)
        return OK; /* The estimate needs all of them counted. */
    Seen seen;
    if (!seen_open(&seen, lines))
        return NO_MEMORY;
    LineCounts counts = {0};
    for (uint32_t stride = 0; stride < strides; stride++) {
        WholeLines window = window_of(text, stride);
        count_lines(window.start, window.end, &seen, &counts);
    }
    free(seen.hashes);
    /* Both tests leave a margin to the limits that the full count applies. */
    bool has_short_lines = counts.bytes > (size_t)strides * WINDOW * 2 / 3;
    bool is_text = counts.binary_lines <= counts.lines / (2 * LINES_PER_BINARY_LINE);
    *is_settled = has_short_lines && is_text &&
                  most_bits_lost(&counts, size) <= size / BYTES_PER_AFFORDED_BIT;
    return OK;
}

/* ---- The full count ---- */

static bool repeats_often(const LineCounts *counts)
{
    uint64_t repeats = repeated_passages(counts);
    return 1000 * repeats > MAX_REPEATS_PER_1000_BYTES * counts->distinct_bytes ||
           (counts->bytes > LARGE_BLOCK &&
            10 * repeats > MAX_REPEATS_PER_10_LINES * counts->distinct_lines);
}

static bool is_affordable(const LineCounts *counts, uint32_t threshold)
{
    uint64_t common = counts->passages[RARE_SIGHTINGS], rare = repeated_passages(counts) - common;
    uint64_t sampled_bytes = (uint64_t)counts->bytes * threshold >> 32;
    return rare * RARE_REPEAT_BITS + common * COMMON_REPEAT_BITS <=
           sampled_bytes / BYTES_PER_AFFORDED_BIT;
}

Status choose_order(const uint8_t *text, size_t size, bool favours_search, Order *order)
{
    bool is_favoured = favours_search && size >= LEAST_FAVOURED_BLOCK, is_settled = false;
    *order = LINE_ORDER;
    if (is_favoured)
        TRY(glance(text, size, &is_settled));
    if (is_settled)
        return OK;
    Seen seen;
    if (!seen_open(&seen, count_newlines(text, size) + 1))
        return NO_MEMORY;
    LineCounts counts = {0};
    count_lines(text, text + size, &seen, &counts);
    free(seen.hashes);
    bool has_lines = counts.long_line_bytes < size / 2 &&
                     counts.binary_lines <= counts.lines / LINES_PER_BINARY_LINE;
    bool loses_much =
        repeats_often(&counts) && !(is_favoured && is_affordable(&counts, seen.threshold));
    bool is_small_prose = size < SMALL_BLOCK && 2 * counts.alike_lines < counts.lines;
    if (!has_lines || loses_much || is_small_prose)
        *order = TEXT_ORDER;
    return OK;
}
