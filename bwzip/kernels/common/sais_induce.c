/* The induction scans: from the LMS suffixes to all L suffixes, and from those to all S suffixes.
 * If the LMS suffixes are not yet in order, the same scans sort the LMS substrings.
 */
#include <string.h>

#include "sais_level.h"

/* ---- Bytes ------------------------------------------------------------------------------------
 * Each suffix carries the byte before it, in `before`. That byte tells whether and where the
 * suffix induces another, so no branch or address waits for the text, and the BWT comes free.
 * A scan first picks out the suffixes of a chunk that induce, then prefetches for just those.
 */

#define CHUNK 2048

typedef struct {
    int32_t positions[CHUNK + AHEAD];
    uint8_t bytes[CHUNK];
} Chunk;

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

static void place_byte_lms(const Level *level, bool sorted, int32_t tails[256])
{
    const uint8_t *text = level->bytes;
    int32_t *suffixes = level->suffixes;
    uint8_t *before = level->before;
    for (int32_t i = sorted ? level->lms_count - 1 : -1; i >= 0; i--) {
        if (i >= AHEAD)
            __builtin_prefetch(&text[suffixes[i - AHEAD]]);
        int32_t position = suffixes[i], row = --tails[text[position]];
        suffixes[row] = position;
        before[row] = text[position - 1];
    }
    for (int32_t word = 0; !sorted && word * 64 < level->length; word++) {
        for (uint64_t bits = level->is_lms[word]; bits; bits &= bits - 1) {
            int32_t position = word * 64 + __builtin_ctzll(bits), row = --tails[text[position]];
            suffixes[row] = position;
            before[row] = text[position - 1];
        }
    }
}

/* Induces from `count` rows that begin at `row` and go in direction `step`: from those whose
 * byte is at least `bound` when going up, and below it when going down. */
ALWAYS_INLINE void induce_chunk(const Level *level, Chunk *chunk, int32_t row, int32_t count,
                                int step, int bound, int32_t next[256])
{
    const uint8_t *text = level->bytes;
    int32_t *suffixes = level->suffixes, picked = 0;
    uint8_t *before = level->before;
    for (; count; count--, row += step) {
        int32_t position = suffixes[row];
        int byte = before[row];
        chunk->positions[picked] = position - 1;
        chunk->bytes[picked] = (uint8_t)byte;
        if (LIKELY(position))
            picked += step > 0 ? byte >= bound : byte < bound;
    }
    for (int32_t i = 0; i < picked && i < AHEAD; i++)
        __builtin_prefetch(&text[chunk->positions[i]]);
    for (int32_t i = 0; i < picked; i++) {
        __builtin_prefetch(&text[chunk->positions[i + AHEAD]]);
        int32_t position = chunk->positions[i], *slot = &next[chunk->bytes[i]];
        int32_t target = step > 0 ? (*slot)++ : --*slot;
        suffixes[target] = position;
        before[target] = text[position - (position > 0)];
    }
}

/* Scans from `row` up to *stop, which moves on as the bucket itself fills. */
static void scan_up(const Level *level, Chunk *chunk, int32_t row, const int32_t *stop, int bound,
                    int32_t heads[256])
{
    for (int32_t count; (count = *stop - row < CHUNK ? *stop - row : CHUNK); row += count)
        induce_chunk(level, chunk, row, count, 1, bound, heads);
}

static void scan_down(const Level *level, Chunk *chunk, int32_t row, const int32_t *stop, int bound,
                      int32_t tails[256])
{
    for (int32_t count; (count = row - *stop < CHUNK ? row - *stop : CHUNK); row -= count)
        induce_chunk(level, chunk, row - 1, count, -1, bound, tails);
}

static void induce_bytes(const Level *level, bool sorted)
{
    Chunk chunk = {{0}, {0}};
    int32_t starts[257], heads[256], tails[256];
    find_byte_buckets(level, starts);
    memcpy(heads, starts, sizeof heads);
    memcpy(tails, starts + 1, sizeof tails);
    place_byte_lms(level, sorted, tails);

    int32_t last = level->length - 1, row = heads[level->bytes[last]]++;
    level->suffixes[row] = last; /* induced by the end symbol */
    level->before[row] = level->bytes[last - (last > 0)];
    for (int c = 0; c < 256; c++) {
        scan_up(level, &chunk, starts[c], &heads[c], c, heads);
        scan_up(level, &chunk, tails[c], &starts[c + 1], c, heads);
    }
    memcpy(tails, starts + 1, sizeof tails);
    for (int c = 255; c >= 0; c--) {
        scan_down(level, &chunk, starts[c + 1], &tails[c], c + 1, tails);
        scan_down(level, &chunk, heads[c], &starts[c], c, tails);
    }
}

/* ---- Names ------------------------------------------------------------------------------------
 * Buckets are too small for chunks here. An entry is complemented if the suffix before it is S,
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

ALWAYS_INLINE int32_t positive_or_zero(int32_t value)
{
    return value & ~(value >> 31);
}

#define NAME_CHUNK 1024

/* What a row induces: the new entry, and the name of its bucket. */
typedef struct {
    int32_t entry, name;
} Induced;

ALWAYS_INLINE Induced induced_by(const int32_t *text, int32_t suffix, int step)
{
    int32_t position = suffix - 1, name = text[position], earlier = text[position - (position > 0)];
    bool earlier_is_s = step > 0 ? earlier < name : (position > 0) & (earlier <= name);
    return (Induced){position ^ -earlier_is_s, name};
}

ALWAYS_INLINE void put_induced(int32_t *suffixes, int32_t *next, Induced induced, int step)
{
    suffixes[step > 0 ? next[induced.name]++ : --next[induced.name]] = induced.entry;
}

/* As for bytes, the rows that induce are picked out first. But one of them may fill a row of the
 * same chunk, which the picking has missed; the chunk then ends before that row. */
ALWAYS_INLINE void scan_names(const Level *level, int32_t *next, int step)
{
    const int32_t *text = level->names;
    int32_t *suffixes = level->suffixes;
    int32_t rows[NAME_CHUNK], picks[NAME_CHUNK + 2 * AHEAD] = {0};
    int32_t row = step > 0 ? 0 : level->length - 1, size = NAME_CHUNK;
    for (int32_t left = level->length; left > 0;) {
        int32_t count = size < left ? size : left, picked = 0;
        for (int32_t i = 0; i < count; i++) {
            int32_t entry = suffixes[row + i * step];
            picks[picked] = step > 0 ? entry : ~entry;
            rows[picked] = i;
            picked += step > 0 ? entry > 0 : entry < 0;
        }
        picks[picked] = 0;
        for (int32_t i = 0; i < picked && i < AHEAD; i++)
            __builtin_prefetch(&text[picks[i] - 1]);
        for (int32_t i = 0; i < picked && rows[i] < count; i++) {
            __builtin_prefetch(&text[picks[i + AHEAD]] - 1);
            __builtin_prefetch(&next[text[positive_or_zero(picks[i + AHEAD / 4] - 1)]], 1);
            Induced induced = induced_by(text, picks[i], step);
            int32_t target = step > 0 ? next[induced.name]++ : --next[induced.name];
            suffixes[target] = induced.entry;
            if (step < 0)
                suffixes[row - rows[i]] = picks[i];
            int32_t distance = (target - row) * step;
            count = distance < count ? distance : count;
        }
        row += count * step;
        left -= count;
        size = 2 * count < NAME_CHUNK ? 2 * count : NAME_CHUNK;
    }
}

static void induce_l_names(const Level *level, int32_t *heads)
{
    put_induced(level->suffixes, heads, induced_by(level->names, level->length, 1), 1);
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
