/* Prefix doubling (Larsson and Sadakane), for a text whose names are mostly unique.
 *
 * The text is overwritten with ranks: the first row of each suffix's group of equals. A round
 * sorts each group by the rank `depth` symbols on, and drops the suffixes that now stand alone.
 * The suffix array holds the list of those that do not, until the ranks are inverted into it.
 */
#include <stdlib.h>
#include <string.h>

#include "pages.h"
#include "sais_level.h"

#define GROUP_START INT32_MIN
#define POSITION INT32_MAX
#define INSERTION_SORT_LIMIT 24
#define MAX_GROUP (1 << 16)

/* Worth trying while the average name occurs at most this often. */
#define MAX_REPEATS 3
/* Induction costs about as much as visiting each suffix this often. */
#define MAX_VISITS 4

static void insertion_sort(uint64_t *keys, int32_t count)
{
    for (int32_t i = 1; i < count; i++) {
        uint64_t key = keys[i];
        int32_t at = i;
        for (; at > 0 && keys[at - 1] > key; at--)
            keys[at] = keys[at - 1];
        keys[at] = key;
    }
}

/* A merge sort without branches on the keys. `other` has room for `count` of them. */
static void sort_keys(uint64_t *keys, uint64_t *other, int32_t count)
{
    if (count <= INSERTION_SORT_LIMIT) {
        insertion_sort(keys, count);
        return;
    }
    int32_t half = count / 2, left = 0, right = half, out = 0;
    sort_keys(keys, other, half);
    sort_keys(keys + half, other, count - half);
    memcpy(other, keys, (size_t)half * sizeof *keys);
    while (left < half && right < count) {
        uint64_t a = other[left], b = keys[right];
        keys[out++] = a < b ? a : b;
        left += a < b;
        right += a >= b;
    }
    memcpy(keys + out, other + left, (size_t)(half - left) * sizeof *keys);
}

/* Lists the suffixes that share their first name. Returns their number, or declines. */
static int32_t group_by_name(const Level *level, int32_t *rows)
{
    int32_t *names = level->names, *list = level->suffixes, length = level->length;
    memset(rows, 0, ((size_t)level->alphabet + 1) * sizeof *rows);
    for (int32_t i = 0; i < length; i++)
        rows[names[i]]++;
    for (int32_t name = 0, total = 0; name <= level->alphabet; name++) {
        if (rows[name] > MAX_GROUP)
            return SAIS_DECLINED;
        rows[name] = total += rows[name];
    }
    for (int32_t i = 0; i < length; i++) {
        if (i + 2 * AHEAD < length) {
            __builtin_prefetch(&rows[names[i + 2 * AHEAD]], 1);
            __builtin_prefetch(&list[rows[names[i + AHEAD]] - 1], 1);
        }
        list[--rows[names[i]]] = i;
    }
    for (int32_t i = 0; i < length; i++)
        names[i] = rows[names[i]];
    for (int32_t name = 0; name < level->alphabet; name++)
        list[rows[name]] |= GROUP_START;
    int32_t count = 0;
    for (int32_t i = 0; i < length; i++) {
        int32_t entry = list[i], next = i + 1 < length ? list[i + 1] : GROUP_START;
        list[count] = entry;
        count += (entry & next) >= 0;
    }
    return count;
}

/* Gives a sorted group its new ranks, and appends what is still tied to the list. */
static inline int32_t *split_group(const uint64_t *keys, int32_t size, int32_t *ranks,
                                   int32_t *list)
{
    int32_t base = ranks[(uint32_t)keys[0]], rank = base;
    bool starts = true;
    for (int32_t i = 0; i < size; i++) {
        int32_t position = (int32_t)(uint32_t)keys[i];
        bool ends = (keys[i] ^ keys[i + 1]) >> 32;
        rank = starts ? base + i : rank;
        ranks[position] = rank;
        *list = position | (starts ? GROUP_START : 0);
        list += !(starts & ends);
        starts = ends;
    }
    return list;
}

static int32_t refine(const Level *level, int32_t count, int32_t depth, uint64_t *keys)
{
    int32_t *ranks = level->names, *list = level->suffixes, *kept = list;
    for (int32_t i = 0; i < count;) {
        int32_t size = 0;
        do {
            if (i + AHEAD < count) {
                __builtin_prefetch(&ranks[list[i + AHEAD] & POSITION], 1);
                __builtin_prefetch(&ranks[(list[i + AHEAD] & POSITION) + depth]);
            }
            /* The last name is unique, so a tied suffix has more than `depth` symbols. */
            int32_t position = list[i] & POSITION;
            keys[size++] = (uint64_t)ranks[position + depth] << 32 | (uint32_t)position;
        } while (++i < count && list[i] >= 0);
        sort_keys(keys, keys + size, size);
        keys[size] = ~0ull;
        kept = split_group(keys, size, ranks, kept);
    }
    return (int32_t)(kept - list);
}

static void invert_ranks(const Level *level)
{
    const int32_t *ranks = level->names, length = level->length;
    for (int32_t i = 0; i < length; i++) {
        if (i + AHEAD < length)
            __builtin_prefetch(&level->suffixes[ranks[i + AHEAD]], 1);
        level->suffixes[ranks[i]] = i;
    }
}

/* Makes the ranks a text for induction, with no unused name. */
static void close_gaps(Level *level)
{
    int32_t *ranks = level->names, *names = level->suffixes, length = level->length;
    memset(names, 0, (size_t)length * sizeof *names);
    for (int32_t i = 0; i < length; i++)
        names[ranks[i]] = 1;
    for (int32_t rank = 1; rank < length; rank++)
        names[rank] += names[rank - 1];
    level->alphabet = names[length - 1];
    for (int32_t i = 0; i < length; i++)
        ranks[i] = names[ranks[i]] - 1;
}

static int refine_until_sorted(Level *level, int32_t count)
{
    size_t largest_group = count < MAX_GROUP ? (size_t)count : MAX_GROUP;
    uint64_t *keys = sais_borrow(level, 2 * largest_group * sizeof *keys);
    if (!keys)
        return SAIS_NO_MEMORY;
    int64_t visits_left = (int64_t)MAX_VISITS * level->length;
    for (int32_t depth = 1; count && visits_left > 0; depth *= 2) {
        visits_left -= count;
        int32_t before = count;
        count = refine(level, count, depth, keys);
        /* At this rate of progress, before / (before - count) more rounds would follow. */
        if ((int64_t)count * before > 2 * visits_left * (before - count) &&
            count > level->length / 4)
            break;
    }
    sais_give_back(level, keys);
    if (count) {
        close_gaps(level);
        return SAIS_DECLINED;
    }
    invert_ranks(level);
    return 0;
}

int sais_sort_by_doubling(Level *level)
{
    if (level->alphabet == level->length) {
        invert_ranks(level);
        return 0;
    }
    if (level->alphabet < level->length / MAX_REPEATS)
        return SAIS_DECLINED;
    int32_t *rows = sais_borrow(level, ((size_t)level->alphabet + 1) * sizeof *rows);
    if (!rows)
        return SAIS_NO_MEMORY;
    int32_t count = group_by_name(level, rows);
    sais_give_back(level, rows);
    return count < 0 ? count : refine_until_sorted(level, count);
}
