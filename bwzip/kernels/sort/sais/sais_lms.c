/* Finds the LMS positions, 64 at a time. */
#include "pages.h"
#include "sais_level.h"

/* Bit i says how symbol i compares with symbol i + 1. */
typedef struct {
    uint64_t less, equal;
} Comparisons;

static Comparisons compare_portable(const Level *level, int32_t first)
{
    Comparisons found = {0, 0};
    for (int32_t i = 0; i < 64 && first + i + 1 < level->length; i++) {
        int32_t here = level->bytes ? level->bytes[first + i] : level->names[first + i];
        int32_t next = level->bytes ? level->bytes[first + i + 1] : level->names[first + i + 1];
        found.less |= (uint64_t)(here < next) << i;
        found.equal |= (uint64_t)(here == next) << i;
    }
    return found;
}

#if defined(VECTORS_X86)
#include "x86/sais_lms.h"
#elif defined(VECTORS_ARM)
#include "arm/sais_lms.h"
#endif

static Comparisons compare(const Level *level, int32_t first)
{
    return first + 64 < level->length ? CHOOSE(compare)(level, first)
                                      : compare_portable(level, first);
}

/* A position is S if it is less than the next, or equal to a next one that is S. The type
 * spreads down a run of equal symbols as a carry does through an adder. */
static uint64_t s_types(Comparisons found, uint64_t next_is_s)
{
    uint64_t is_s = found.less | (found.equal & next_is_s << 63), spreads = found.equal;
    for (int distance = 1; distance < 64; distance *= 2) {
        is_s |= spreads & is_s >> distance;
        spreads &= spreads >> distance;
    }
    return is_s;
}

int sais_mark_lms(Level *level)
{
    int32_t words = (level->length + 63) / 64;
    uint64_t *bits = level->is_lms = pages_alloc((size_t)words * sizeof *bits);
    if (!bits)
        return SAIS_NO_MEMORY;
    uint64_t next_is_s = 0;
    for (int32_t word = words - 1; word >= 0; word--) {
        bits[word] = s_types(compare(level, word * 64), next_is_s);
        next_is_s = bits[word] & 1;
    }
    uint64_t previous_is_s = 1; /* so that position 0 is not LMS */
    level->lms_count = 0;
    for (int32_t word = 0; word < words; word++) {
        uint64_t is_s = bits[word];
        bits[word] = is_s & ~(is_s << 1 | previous_is_s);
        previous_is_s = is_s >> 63;
        level->lms_count += __builtin_popcountll(bits[word]);
    }
    return 0;
}

typedef int32_t FourPositions __attribute__((vector_size(16), aligned(4), may_alias));

/* The set bits of each byte. LMS positions never adjoin, so there are at most four. */
static FourPositions set_bits[256];

__attribute__((constructor)) static void fill_set_bits(void)
{
    for (int byte = 0; byte < 256; byte++) {
        for (int bit = 0, count = 0; bit < 8 && count < 4; bit++) {
            if (byte >> bit & 1)
                set_bits[byte][count++] = bit;
        }
    }
}

ALWAYS_INLINE void list_lms_inline(const Level *level, int32_t *positions)
{
    const int32_t *end = positions + level->lms_count;
    const uint64_t *is_lms = level->is_lms;
    int32_t word = 0;
    /* Writing a fixed number, of which some are overwritten, saves a mispredicted exit. */
    for (FourPositions first = {0}; end - positions >= 32; word++) {
        uint64_t bits = is_lms[word];
#pragma GCC unroll 8
        for (int byte = 0; byte < 8; byte++, bits >>= 8, first += 8) {
            *(FourPositions *)positions = first + set_bits[bits & 255];
            positions += __builtin_popcountll(bits & 255);
        }
    }
    for (; positions < end; word++) {
        for (uint64_t bits = is_lms[word]; bits; bits &= bits - 1)
            *positions++ = word * 64 + __builtin_ctzll(bits);
    }
}

DISPATCHED(void, list_lms, (const Level *level, int32_t *positions), (level, positions))

void sais_list_lms(const Level *level, int32_t *positions)
{
    list_lms(level, positions);
}
