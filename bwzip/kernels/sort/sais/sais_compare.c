/* Names the LMS substrings once induction has sorted them, by comparing neighbours. */
#include <string.h>

#include "sais_level.h"

static void keep_only_lms(const Level *level)
{
    int32_t *suffixes = level->suffixes, kept = 0, length = level->length;
    for (int32_t i = 0; i < length; i++) {
        uint32_t position = (uint32_t)suffixes[i];
        suffixes[kept] = (int32_t)position;
        kept += level->is_lms[position / 64] >> position % 64 & 1;
    }
}

/* The number of symbols up to and including the next LMS position; 0 if there is none. */
static inline size_t substring_length(const Level *level, uint32_t position)
{
    uint32_t word = position / 64, words = ((uint32_t)level->length + 63) / 64;
    uint64_t bits = level->is_lms[word] & ~1ull << position % 64;
    while (!bits) {
        if (++word == words)
            return 0;
        bits = level->is_lms[word];
    }
    return word * 64 + (uint32_t)__builtin_ctzll(bits) - position + 1;
}

/* LMS positions are at least two apart, so position / 2 gives each a slot of its own. */
static void gather_names(const Level *level, const int32_t *slots)
{
    int32_t *name = level->suffixes + level->length;
    for (int32_t word = (level->length - 1) / 64; word >= 0; word--) {
        for (uint64_t bits = level->is_lms[word]; bits;) {
            int bit = 63 - __builtin_clzll(bits);
            bits ^= 1ull << bit;
            *--name = slots[word * 32 + bit / 2];
        }
    }
}

int32_t sais_name_by_comparing(const Level *level, int32_t *zero_names)
{
    keep_only_lms(level);
    const int32_t *sorted = level->suffixes, count = level->lms_count;
    const uint8_t *text = level->bytes ? level->bytes : (const uint8_t *)level->names;
    const size_t width = level->bytes ? 1 : sizeof(int32_t);
    int32_t *slots = level->suffixes + count, alphabet = 0;
    const uint8_t *previous = text;
    size_t previous_size = 0;
    *zero_names = 0;
    for (int32_t i = 0; i < count; i++) {
        if (i + AHEAD < count) {
            uint32_t coming = (uint32_t)sorted[i + AHEAD];
            __builtin_prefetch(text + coming * width);
            __builtin_prefetch(text + coming * width + 31); /* memcmp reads this far */
            __builtin_prefetch(&slots[coming / 2], 1);
            __builtin_prefetch(&level->is_lms[coming / 64]);
        }
        uint32_t position = (uint32_t)sorted[i];
        const uint8_t *substring = text + position * width;
        size_t size = substring_length(level, position) * width;
        alphabet += !size || size != previous_size || memcmp(substring, previous, size);
        slots[position / 2] = alphabet - 1;
        *zero_names = substring[0] ? *zero_names : alphabet;
        previous = substring;
        previous_size = size;
    }
    gather_names(level, slots);
    return alphabet;
}
