/* Names the LMS substrings in one pass over the text, by looking each up in a hash table.
 *
 * 16 MiB of English holds five million of them but only about 200,000 distinct ones, so this
 * replaces two induction scans, which miss the cache at every step, with a small sort.
 */
#include <stdlib.h>
#include <string.h>

#include "sais_level.h"
#include "unaligned.h"

#define BATCH 256
#define MIN_SLOTS 64
#define MAX_PROBES_PER_SUBSTRING 5
#define RADIX_BITS 11
#define GOLDEN_RATIO 0x9E3779B97F4A7C15ull

typedef struct {
    uint64_t key; /* its first symbols, packed so that keys sort as substrings do */
    const uint8_t *start;
    uint32_t size; /* in bytes */
    int32_t id;
} Substring;

typedef struct {
    uint64_t fingerprint;
    uint32_t size; /* 0 marks an empty slot */
    int32_t id;
} Slot;

typedef struct {
    Slot *slots;
    int slot_bits;
    Substring *distinct;
    int32_t count, limit;
    int64_t probes_left;
} Table;

/* Up to 8 bytes are their own fingerprint, so only longer substrings need comparing. */
ALWAYS_INLINE uint64_t fingerprint(const uint8_t *start, uint32_t size, const uint8_t *text_end)
{
    uint64_t value = 0;
    if (UNLIKELY(text_end - start < 8)) {
        memcpy(&value, start, size);
        return TO_LE64(value) << (64 - 8 * size);
    }
    if (size <= 8)
        return load_le64(start) << (64 - 8 * size);
    for (uint32_t at = 0; at + 8 < size; at += 8) {
        value = (value ^ load_le64(start + at)) * GOLDEN_RATIO;
        value ^= value >> 29;
    }
    return value ^ load_le64(start + size - 8);
}

ALWAYS_INLINE bool same_bytes(const uint8_t *a, const uint8_t *b, uint32_t size)
{
    uint64_t difference = load_le64(a + size - 8) ^ load_le64(b + size - 8);
    for (uint32_t at = 0; at + 8 < size; at += 8)
        difference |= load_le64(a + at) ^ load_le64(b + at);
    return !difference;
}

/* The id of the substring, which is added if it is new; -1 if the table is full or probing has
 * cost too much. */
static int32_t probe(Table *table, const uint8_t *start, uint32_t size, uint64_t print, Slot *slot)
{
    const Slot *end = table->slots + ((size_t)1 << table->slot_bits);
    for (; table->probes_left-- > 0; slot = slot + 1 < end ? slot + 1 : table->slots) {
        if (slot->fingerprint == print && slot->size == size) {
            if (size <= 8 || same_bytes(start, table->distinct[slot->id].start, size))
                return slot->id;
            table->probes_left -= size / 8;
        } else if (!slot->size) {
            if (table->count == table->limit)
                return -1;
            *slot = (Slot){print, size, table->count};
            table->distinct[table->count] = (Substring){0, start, size, table->count};
            return table->count++;
        }
    }
    return -1;
}

/* Replaces `count` positions with the ids of their substrings. The first loop prefetches, the
 * second takes the short substrings that are in their home slots, and the third all others. */
ALWAYS_INLINE bool assign_batch(Table *table, int32_t *batch, size_t count, const uint8_t *text,
                                const uint8_t *text_end, uint32_t width)
{
    struct {
        uint64_t print;
        Slot *home;
        uint32_t position, size;
    } wanted[BATCH];
    uint16_t others[BATCH];
    size_t other_count = 0;
    Slot *slots = table->slots;
    const int shift = 64 - table->slot_bits;
    for (size_t i = 0; i < count; i++) {
        uint32_t position = wanted[i].position = (uint32_t)batch[i];
        uint32_t size = wanted[i].size = ((uint32_t)batch[i + 1] - position + 1) * width;
        uint64_t print = wanted[i].print =
            fingerprint(text + (size_t)position * width, size, text_end);
        __builtin_prefetch(wanted[i].home = &slots[(print ^ print >> 32) * GOLDEN_RATIO >> shift]);
    }
    for (size_t i = 0; i < count; i++) {
        const Slot *slot = wanted[i].home;
        batch[i] = slot->id;
        others[other_count] = (uint16_t)i;
        other_count += (slot->fingerprint != wanted[i].print) | (slot->size != wanted[i].size) |
                       (wanted[i].size > 8);
        if (width > 1)
            __builtin_prefetch(&table->distinct[slot->id]);
    }
    for (size_t k = 0; k < other_count; k++) {
        size_t i = others[k];
        batch[i] = probe(table, text + (size_t)wanted[i].position * width, wanted[i].size,
                         wanted[i].print, wanted[i].home);
        if (batch[i] < 0)
            return false;
    }
    return true;
}

/* Replaces each position but the last with the id of its substring. */
ALWAYS_INLINE bool assign_ids(Table *table, const Level *level, const uint8_t *text, uint32_t width)
{
    int32_t *positions = reduced_text(level), count = level->lms_count - 1;
    const uint8_t *text_end = text + (size_t)level->length * width;
    for (int32_t first = 0; first < count; first += BATCH) {
        size_t batch_size = count - first < BATCH ? (size_t)(count - first) : BATCH;
        if (!assign_batch(table, positions + first, batch_size, text, text_end, width))
            return false;
        /* New substrings come more slowly as the text goes on, but not this much more slowly. */
        if ((first < count / 4 && table->count > table->limit * 3 / 8) ||
            (first < count / 16 && table->count > table->limit / 7))
            return false;
    }
    return true;
}

ALWAYS_INLINE int32_t symbol_at(const Substring *substring, uint32_t at, uint32_t width)
{
    return width == 1 ? substring->start[at] : ((const int32_t *)substring->start)[at];
}

/* The last substring, marked by a negative id, ends in the end symbol and so sorts before any
 * that it begins. Any other ends in an S symbol where a longer one has an L, and sorts after. */
ALWAYS_INLINE int compare_substrings(const Substring *a, const Substring *b, uint32_t width)
{
    uint32_t shared = (a->size < b->size ? a->size : b->size) / width;
    for (uint32_t at = 0; at < shared; at++) {
        if (symbol_at(a, at, width) != symbol_at(b, at, width))
            return symbol_at(a, at, width) < symbol_at(b, at, width) ? -1 : 1;
    }
    if (a->id < 0 || b->id < 0)
        return a->id < 0 ? -1 : 1;
    return a->size > b->size ? -1 : 1;
}

static int compare_byte_substrings(const void *a, const void *b)
{
    return compare_substrings(a, b, 1);
}

static int compare_name_substrings(const void *a, const void *b)
{
    return compare_substrings(a, b, sizeof(int32_t));
}

static void set_keys(Substring *substrings, int32_t count, int32_t alphabet, uint32_t width)
{
    int bits = 32 - __builtin_clz((uint32_t)(alphabet - 1) | 1);
    for (Substring *substring = substrings; substring < substrings + count; substring++) {
        uint64_t key = substring->id < 0 ? 0 : ~0ull;
        uint32_t length = substring->size / width, fits = (uint32_t)(63 + bits) / (uint32_t)bits;
        for (uint32_t at = length < fits ? length : fits; at-- > 0;)
            key = key >> bits | (uint64_t)symbol_at(substring, at, width) << (64 - bits);
        substring->key = key;
    }
}

/* An even number of passes, so the result is back in `items`. */
static void sort_by_key(Substring *items, Substring *other, int32_t count)
{
    for (int shift = 0; shift < 64; shift += RADIX_BITS) {
        int32_t next[1 << RADIX_BITS] = {0};
        for (int32_t i = 0; i < count; i++)
            next[items[i].key >> shift & ((1 << RADIX_BITS) - 1)]++;
        for (int32_t digit = 0, total = 0; digit < 1 << RADIX_BITS; digit++) {
            total += next[digit];
            next[digit] = total - next[digit];
        }
        for (int32_t i = 0; i < count; i++)
            other[next[items[i].key >> shift & ((1 << RADIX_BITS) - 1)]++] = items[i];
        Substring *sorted = other;
        other = items;
        items = sorted;
    }
}

static void sort_ties(Substring *items, int32_t count, uint32_t width)
{
    for (int32_t first = 0, stop; first < count; first = stop) {
        for (stop = first + 1; stop < count && items[stop].key == items[first].key;)
            stop++;
        if (stop - first > 1)
            qsort(items + first, (size_t)(stop - first), sizeof *items,
                  width == 1 ? compare_byte_substrings : compare_name_substrings);
    }
}

static void rename_by_rank(const Level *level, const Substring *sorted, int32_t count,
                           int32_t *ranks)
{
    int32_t *ids = reduced_text(level), last = level->lms_count - 1;
    for (int32_t rank = 0; rank < count; rank++)
        *(sorted[rank].id < 0 ? &ids[last] : &ranks[sorted[rank].id]) = rank;
    for (int32_t i = 0; i < last; i++)
        ids[i] = ranks[ids[i]];
}

/* The slots take the spare memory, which the sort then reuses. The substrings take the part of
 * the suffix array that the positions leave free. */
static bool open_table(Table *table, const Level *level)
{
    size_t free_bytes = (size_t)(level->length - level->lms_count) * sizeof(int32_t);
    size_t limit =
        (free_bytes < level->spare.size ? free_bytes : level->spare.size) / sizeof(Substring);
    size_t slots = level->spare.size / sizeof(Slot);
    if (limit < MIN_SLOTS)
        return false;
    table->slot_bits = 63 - __builtin_clzll(slots < 3 * limit ? slots : 3 * limit);
    slots = (size_t)1 << table->slot_bits;
    table->slots = memset(level->spare.start, 0, slots * sizeof(Slot));
    table->distinct = (Substring *)level->suffixes;
    table->count = 0;
    table->limit = (int32_t)(limit < slots * 3 / 4 ? limit : slots * 3 / 4) - 1;
    table->probes_left = (int64_t)level->lms_count * MAX_PROBES_PER_SUBSTRING;
    return true;
}

int32_t sais_name_by_hashing(const Level *level, int32_t *zero_names)
{
    Table table;
    if (!open_table(&table, level))
        return SAIS_DECLINED;
    const uint8_t *text = level->bytes ? level->bytes : (const uint8_t *)level->names;
    uint32_t width = level->bytes ? 1 : sizeof(int32_t);
    sais_list_lms(level, reduced_text(level));
    if (!(level->bytes ? assign_ids(&table, level, text, 1) : assign_ids(&table, level, text, 4)))
        return SAIS_DECLINED;

    uint32_t last = (uint32_t)level->suffixes[level->length - 1];
    uint32_t last_size = ((uint32_t)level->length - last) * width;
    table.distinct[table.count++] = (Substring){0, text + (size_t)last * width, last_size, -1};
    set_keys(table.distinct, table.count, level->alphabet, width);
    sort_by_key(table.distinct, level->spare.start, table.count);
    sort_ties(table.distinct, table.count, width);
    for (*zero_names = 0; *zero_names < table.count && !table.distinct[*zero_names].start[0];)
        ++*zero_names;
    rename_by_rank(level, table.distinct, table.count, level->spare.start);
    return table.count;
}
