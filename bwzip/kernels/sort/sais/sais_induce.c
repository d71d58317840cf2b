/* The induction scans: from the LMS suffixes to all L suffixes, and from those to all S suffixes.
 * If the LMS suffixes are not yet in order, the same scans sort the LMS substrings.
 */
#include <string.h>

#include "lanes.h"
#include "sais_pick.h"

/* ---- Bytes ------------------------------------------------------------------------------------
 * Each suffix carries the byte before it, in `before`. That byte tells whether and where the
 * suffix induces another, so no branch or address waits for the text, and the BWT comes free.
 */

static void find_byte_buckets(const Level *level, int32_t starts[257])
{
    int32_t counts[4][256] = {{0}}, i = 0;
    for (; i + 4 <= level->length; i += 4) {
        for (int lane = 0; lane < 4; lane++)
            counts[lane][level->bytes[i + lane]]++;
    }
    for (; i < level->length; i++)
        counts[0][level->bytes[i]]++;
    starts[0] = 0;
    for (int c = 0; c < 256; c++)
        starts[c + 1] = starts[c] + counts[0][c] + counts[1][c] + counts[2][c] + counts[3][c];
}

/* Moves the sorted LMS positions to the ends of their buckets, and none moves down. */
static void place_sorted_lms(const Level *level, int32_t tails[256])
{
    const uint8_t *text = level->bytes;
    uint32_t *suffixes = (uint32_t *)level->suffixes;
    const uint32_t mask = carries_bytes(level) ? (1u << POSITION_BITS) - 1 : UINT32_MAX;
    for (int32_t stop = level->lms_count, first; stop > 0; stop = first) {
        uint8_t byte = text[suffixes[stop - 1] & mask];
        first = 0;
        for (int32_t count = stop + 1; count > 1; count -= count / 2)
            first += text[suffixes[first + count / 2 - 1] & mask] < byte ? count / 2 : 0;
        size_t count = (size_t)(stop - first);
        tails[byte] -= stop - first;
        uint32_t *restrict placed =
            memmove(suffixes + tails[byte], suffixes + first, count * sizeof *placed);
        uint8_t *restrict before = level->before + tails[byte];
        if (carries_bytes(level)) {
            for (size_t i = 0; i < count; i++) {
                before[i] = (uint8_t)(placed[i] >> POSITION_BITS);
                placed[i] &= mask;
            }
        } else {
            for (size_t i = 0; i < count; i++) {
                if (i + AHEAD < count)
                    __builtin_prefetch(&text[placed[i + AHEAD] - 1]);
                before[i] = text[placed[i] - 1];
            }
        }
    }
}

static void place_unsorted_lms(const Level *level, int32_t tails[256])
{
    const uint8_t *text = level->bytes;
    int32_t *suffixes = level->suffixes;
    uint8_t *before = level->before;
    for (int32_t word = 0; word * 64 < level->length; word++) {
        for (uint64_t bits = level->is_lms[word]; bits; bits &= bits - 1) {
            int32_t position = word * 64 + __builtin_ctzll(bits), row = --tails[text[position]];
            suffixes[row] = position;
            before[row] = text[position - 1];
        }
    }
}

ALWAYS_INLINE void induce_picked_bytes(const Level *level, const Picks *picks, size_t count,
                                       int step, int32_t next[256])
{
    const uint8_t *text = level->bytes;
    int32_t *suffixes = level->suffixes;
    uint8_t *before = level->before;
    for (size_t i = 0; i < count && i < AHEAD; i++)
        __builtin_prefetch(&text[picks->positions[i]]);
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&text[picks->positions[i + AHEAD]]);
        int32_t *slot = &next[picks->bytes[i]];
        size_t position = (uint32_t)picks->positions[i],
               target = (uint32_t)(step > 0 ? (*slot)++ : --*slot);
        suffixes[target] = (int32_t)position;
        before[target] = LIKELY(position) ? text[position - 1] : 0;
    }
}

/* Scans from `row` up to *stop, which moves on as the bucket itself fills.
 * Invariant: every L suffix whose successor lies before `row` is in its final row, and heads[c] is
 * the first free row of bucket c. An L suffix is greater than its successor, so it lands ahead. */
static void scan_up(const Level *level, Picks *picks, int32_t row, const int32_t *stop, int bound,
                    int32_t heads[256])
{
    for (int32_t count; (count = *stop - row < CHUNK ? *stop - row : CHUNK); row += count) {
        int32_t picked = sais_pick_bytes(level, row, count, 1, (uint8_t)bound, picks);
        induce_picked_bytes(level, picks, (size_t)picked, 1, heads);
    }
}

/* Invariant: every S suffix whose successor lies at `row` or after is in its final row, and
 * tails[c] is the last filled row of bucket c. */
static void scan_down(const Level *level, Picks *picks, int32_t row, const int32_t *stop, int bound,
                      int32_t tails[256])
{
    for (int32_t count; (count = row - *stop < CHUNK ? row - *stop : CHUNK); row -= count) {
        int32_t picked = sais_pick_bytes(level, row - 1, count, -1, (uint8_t)bound, picks);
        induce_picked_bytes(level, picks, (size_t)picked, -1, tails);
    }
}

/* Fills the bucket of the zero byte with the end marks, the latest first. */
static void place_marks(const Level *level, int32_t count)
{
    const uint64_t lowest_bits = 0x0101010101010101;
    const uint8_t *text = level->bytes;
    int32_t *suffixes = level->suffixes, length = level->length;
    uint8_t *before = level->before;
    for (int32_t at = 0; count > 0; at += BYTE_LANES) {
        Bytes bytes = ~(Bytes){0};
        if (LIKELY(length - at >= BYTE_LANES))
            bytes = load_lanes(text + at);
        else
            memcpy(&bytes, text + at, (size_t)(length - at));
        Mask is_mark = bytes == 0;
        if (first_lane(is_mark) == BYTE_LANES)
            continue;
        for (int half = 0; half < BYTE_LANES; half += 8) {
            uint64_t bits = load_le64((const uint8_t *)&is_mark + half) & lowest_bits;
            for (; bits; bits &= bits - 1) {
                int32_t mark = suffixes[--count] = at + half + __builtin_ctzll(bits) / 8;
                before[count] = mark ? text[mark - 1] : 0;
            }
        }
    }
}

static void induce_l_bytes(const Level *level, bool by_marks, const int32_t starts[257],
                           int32_t heads[256], const int32_t lms_starts[256])
{
    Picks picks = {.positions = {0}};
    if (by_marks) {
        scan_up(level, &picks, 0, &starts[1], 1, heads);
    } else {
        int32_t last = level->length - 1, row = heads[level->bytes[last]]++;
        level->suffixes[row] = last; /* induced by the end symbol */
        level->before[row] = level->bytes[last - (last > 0)];
    }
    for (int c = by_marks; c < 256; c++) {
        if (starts[c] == starts[c + 1])
            continue;
        scan_up(level, &picks, starts[c], &heads[c], c, heads);
        scan_up(level, &picks, lms_starts[c], &starts[c + 1], c, heads);
    }
}

static void induce_s_bytes(const Level *level, bool by_marks, const int32_t starts[257],
                           const int32_t l_stops[256])
{
    Picks picks = {.positions = {0}};
    int32_t tails[256];
    memcpy(tails, starts + 1, sizeof tails);
    for (int c = 255; c >= by_marks; c--) {
        if (starts[c] == starts[c + 1])
            continue;
        scan_down(level, &picks, starts[c + 1], &tails[c], c, tails);
        if (c > 0)
            scan_down(level, &picks, l_stops[c], &starts[c], c - 1, tails);
    }
}

static void induce_bytes(const Level *level, bool sorted)
{
    int32_t starts[257], heads[256], tails[256];
    find_byte_buckets(level, starts);
    memcpy(heads, starts, sizeof heads);
    memcpy(tails, starts + 1, sizeof tails);
    (sorted ? place_sorted_lms : place_unsorted_lms)(level, tails);

    bool by_marks = sorted && level->has_marks;
    if (by_marks)
        place_marks(level, starts[1]);
    induce_l_bytes(level, by_marks, starts, heads, tails);
    induce_s_bytes(level, by_marks, starts, heads);
    /* The second scan overwrites the marks' rows. Placing them again is cheaper than a test in its
     * loop, and a copy of them would be as large as a text of empty lines. */
    if (by_marks)
        place_marks(level, starts[1]);
}

/* ---- Names ------------------------------------------------------------------------------------
 * An entry is complemented if the suffix before it is S,
 * so the first scan induces from positive entries and the second from negative ones.
 */

static void find_name_buckets(const Level *level, int32_t *starts)
{
    memset(starts, 0, ((size_t)level->alphabet + 1) * sizeof *starts);
    for (int32_t i = 0, length = level->length; i < length; i++)
        starts[level->names[i] + 1]++;
    for (int32_t name = 0, alphabet = level->alphabet; name < alphabet; name++)
        starts[name + 1] += starts[name];
}

static void place_name_lms(const Level *level, bool sorted, int32_t *tails)
{
    const int32_t *text = level->names;
    int32_t *suffixes = level->suffixes, kept = sorted ? level->lms_count : 0;
    memset(suffixes + kept, 0, (size_t)(level->length - kept) * sizeof *suffixes);
    for (int32_t i = kept - 1; i >= 0; i--) {
        if (i >= AHEAD)
            __builtin_prefetch(&text[suffixes[i - AHEAD]]);
        int32_t position = suffixes[i];
        suffixes[i] = 0;
        suffixes[--tails[text[position]]] = position;
    }
    for (int32_t word = 0; !sorted && word * 64 < level->length; word++) {
        for (uint64_t bits = level->is_lms[word]; bits; bits &= bits - 1) {
            int32_t position = word * 64 + __builtin_ctzll(bits);
            suffixes[--tails[text[position]]] = position;
        }
    }
}

/* Puts the suffix at `position` into its bucket, and returns its row. */
ALWAYS_INLINE int32_t induce_name(const int32_t *text, int32_t *suffixes, int32_t *next,
                                  int32_t position, int step)
{
    int32_t name = text[position], row = step > 0 ? next[name]++ : --next[name];
    suffixes[row] = LIKELY(position) ? position ^ -(step > 0 ? text[position - 1] < name
                                                             : text[position - 1] <= name)
                                     : 0;
    return row;
}

/* Buckets are too small here to bound a chunk. So a row may be filled after the picking has passed
 * it, and the chunk then ends before that row.
 * Invariant: every row that the scan has passed is final, and has induced the suffix before it if
 * that is of the scan's type. */
ALWAYS_INLINE void scan_names(const Level *level, int32_t *next, int step)
{
    const int32_t *text = level->names;
    int32_t *suffixes = level->suffixes, row = step > 0 ? 0 : level->length - 1, size = CHUNK;
    Picks picks = {.positions = {0}};
    for (int32_t left = level->length, count; left > 0; left -= count, row += count * step) {
        count = size < left ? size : left;
        size_t picked = (size_t)sais_pick_names(level, row, count, step, &picks);
        picks.distances[picked] = CHUNK;
        for (size_t i = 0; i < picked && i < AHEAD; i++)
            __builtin_prefetch(&text[picks.positions[i]]);
        for (size_t i = 0; picks.distances[i] < count; i++) {
            __builtin_prefetch(&text[picks.positions[i + AHEAD]]);
            __builtin_prefetch(&next[text[picks.positions[i + AHEAD / 4]]], 1);
            int32_t position = picks.positions[i];
            int32_t distance = (induce_name(text, suffixes, next, position, step) - row) * step;
            if (step < 0)
                suffixes[row - picks.distances[i]] = position + 1;
            count = distance < count ? distance : count;
        }
        size = 2 * count < CHUNK ? 2 * count : CHUNK;
    }
}

static void induce_l_names(const Level *level, int32_t *heads)
{
    induce_name(level->names, level->suffixes, heads, level->length - 1,
                1); /* from the end symbol */
    scan_names(level, heads, 1);
}

static void induce_s_names(const Level *level, int32_t *tails)
{
    scan_names(level, tails, -1);
}

static int induce_names(const Level *level, bool sorted)
{
    size_t size = (size_t)level->alphabet * sizeof(int32_t);
    int32_t *starts = sais_borrow(level, 2 * size + sizeof(int32_t));
    if (!starts)
        return SAIS_NO_MEMORY;
    int32_t *next = starts + level->alphabet + 1;
    find_name_buckets(level, starts);
    place_name_lms(level, sorted, memcpy(next, starts + 1, size));
    induce_l_names(level, memcpy(next, starts, size));
    induce_s_names(level, memcpy(next, starts + 1, size));
    sais_give_back(level, starts);
    return 0;
}

int sais_induce(const Level *level, bool sorted)
{
    if (!level->bytes)
        return induce_names(level, sorted);
    induce_bytes(level, sorted);
    return 0;
}
