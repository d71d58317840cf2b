/* A radix sort from the first symbol on. Each step parts a group by the first bits in which its
 * keys differ, so symbols that all its strings share cost nothing:
 *   - A large group is dealt into buckets by those bits.
 *   - A small group is ordered by counting, for each string, those that are less. That is
 *     quadratic, but it has no branches, and the compiler does it with vectors.
 *   - A group whose keys are all equal reads its next eight symbols from the pool.
 * The sort recurses into all parts but the largest, so its stack is logarithmic.
 */
#include "string_sort.h"

#include "cpu.h"

#define SMALL_GROUP_BITS 6
#define SMALL_GROUP (1u << SMALL_GROUP_BITS)
#define PREFIX_BITS (31 - SMALL_GROUP_BITS) /* what fits in a signed lane beside an index */
#define LANES 8
#define DIGIT_BITS 8
#define KEY_SYMBOLS 8

typedef struct {
    uint32_t first, count;
} Part;

static bool sort_group(StringSorter *sorter, String *strings, String *spare, uint32_t count,
                       uint32_t depth);

static inline uint64_t key_at(const StringSorter *sorter, String string, uint32_t depth)
{
    const uint8_t *first = sorter->pool + string_offset(string);
    return string_key(sorter->backwards ? first - depth : first + depth, sorter->backwards);
}

static inline void sort_pair(StringSorter *sorter, String *pair, uint32_t depth)
{
    uint64_t first = pair[0].key, second = pair[1].key;
    while (first == second) {
        depth += KEY_SYMBOLS;
        sorter->keys_left -= 2;
        first = key_at(sorter, pair[0], depth);
        second = key_at(sorter, pair[1], depth);
    }
    uint64_t values[2] = {pair[0].value, pair[1].value};
    pair[0].value = values[first > second];
    pair[1].value = values[first < second];
}

/* Sorts `part` unless it is larger than `largest`. Then it takes that one's place, which is sorted
 * instead. */
static inline bool sort_lesser(StringSorter *sorter, String *strings, String *spare, uint32_t depth,
                               Part part, Part *largest)
{
    if (part.count == 2) {
        sort_pair(sorter, strings + part.first, depth);
        return true;
    }
    if (part.count > largest->count) {
        Part lesser = *largest;
        *largest = part;
        part = lesser;
    }
    return !part.count || sort_group(sorter, strings + part.first, spare, part.count, depth);
}

/* Orders a small group by the PREFIX_BITS after the `same_bits` that its keys share. Bit i of the
 * result is set if string i ties with the next. */
ALWAYS_INLINE uint64_t order_by_counting_inline(String *strings, String *spare, uint32_t count,
                                                int same_bits)
{
    typedef int32_t Lanes __attribute__((vector_size(LANES * sizeof(int32_t))));
    union {
        int32_t each[SMALL_GROUP];
        Lanes lanes[SMALL_GROUP / LANES];
    } prefixes, places;
    int32_t ordered[SMALL_GROUP];
    uint32_t vectors = (count + LANES - 1) / LANES;
    prefixes.lanes[vectors - 1] = (Lanes){0};
    for (uint32_t i = 0; i < count; i++) {
        spare[i] = strings[i];
        uint64_t prefix = strings[i].key << same_bits >> (64 - PREFIX_BITS);
        prefixes.each[i] = (int32_t)(prefix << SMALL_GROUP_BITS | i);
    }
    for (uint32_t vector = 0; vector < vectors; vector++) {
        Lanes less = {0}, own = prefixes.lanes[vector];
        for (uint32_t i = 0; i < count; i++)
            less -= prefixes.each[i] < own;
        places.lanes[vector] = less;
    }
    for (uint32_t i = 0; i < count; i++) {
        strings[places.each[i]] = spare[i];
        ordered[places.each[i]] = prefixes.each[i] >> SMALL_GROUP_BITS;
    }
    uint64_t ties = 0;
    for (uint32_t i = count - 1; i > 0; i--)
        ties = 2 * ties + (ordered[i] == ordered[i - 1]);
    return ties;
}

DISPATCHED(uint64_t, order_by_counting,
           (String * strings, String *spare, uint32_t count, int same_bits),
           (strings, spare, count, same_bits))

static bool part_small_group(StringSorter *sorter, String *strings, String *spare, uint32_t count,
                             uint32_t depth, int same_bits, Part *largest)
{
    for (uint64_t ties = order_by_counting(strings, spare, count, same_bits); ties;) {
        uint32_t first = (uint32_t)__builtin_ctzll(ties);
        Part part = {first, 1 + (uint32_t)__builtin_ctzll(~(ties >> first))};
        ties &= ties + ((uint64_t)1 << first);
        if (!sort_lesser(sorter, strings, spare, depth, part, largest))
            return false;
    }
    return true;
}

static bool part_large_group(StringSorter *sorter, String *strings, String *spare, uint32_t count,
                             uint32_t depth, int same_bits, Part *largest)
{
    uint32_t next[1 << DIGIT_BITS] = {0}, part_count = 0;
    Part parts[(1 << DIGIT_BITS) + 1];
    for (uint32_t i = 0; i < count; i++) {
        spare[i] = strings[i];
        next[strings[i].key << same_bits >> (64 - DIGIT_BITS)]++;
    }
    for (uint32_t digit = 0, first = 0; first < count; digit++) {
        parts[part_count] = (Part){first, next[digit]};
        part_count += next[digit] > 1;
        first += next[digit];
        next[digit] = first - next[digit];
    }
    for (uint32_t i = 0; i < count; i++)
        strings[next[spare[i].key << same_bits >> (64 - DIGIT_BITS)]++] = spare[i];
    for (uint32_t i = 0; i < part_count; i++) {
        if (!sort_lesser(sorter, strings, spare, depth, parts[i], largest))
            return false;
    }
    return true;
}

/* The strings agree in their first `depth` symbols, and their keys hold the next eight. */
static bool sort_group(StringSorter *sorter, String *strings, String *spare, uint32_t count,
                       uint32_t depth)
{
    while (count > 1) {
        uint64_t differing = 0;
        for (uint32_t i = 1; i < count; i++)
            differing |= strings[i].key ^ strings[0].key;
        if (!differing) {
            if ((sorter->keys_left -= count) < 0)
                return false;
            depth += KEY_SYMBOLS;
            for (uint32_t i = 0; i < count; i++)
                strings[i].key = key_at(sorter, strings[i], depth);
            continue;
        }
        Part largest = {0, 0};
        if (!(count <= SMALL_GROUP ? part_small_group : part_large_group)(
                sorter, strings, spare, count, depth, __builtin_clzll(differing), &largest))
            return false;
        strings += largest.first;
        count = largest.count;
    }
    return sorter->keys_left >= 0;
}

bool sort_strings(StringSorter *sorter, String *strings, String *spare, uint32_t count)
{
    return sort_group(sorter, strings, spare, count, 0);
}
