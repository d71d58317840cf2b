/* The vector code takes eight rows at a time, and leaves the last few to the portable code. */
#include "sais_pick.h"

/* Goes on from the first `done` rows, of which `picked` were picked. */
ALWAYS_INLINE int32_t pick_other_bytes(const Level *level, int32_t row, int32_t count, int step,
                                       uint8_t bound, Picks *picks, int32_t done, int32_t picked)
{
    const int32_t *suffixes = level->suffixes;
    const uint8_t *before = level->before;
    for (row += done * step; done < count; done++, row += step) {
        int32_t suffix = suffixes[row];
        uint8_t byte = picks->bytes[picked] = before[row];
        picks->positions[picked] = suffix - (suffix > 0);
        picked += (suffix > 0) & ((byte - bound) * step >= 0);
    }
    return picked;
}

ALWAYS_INLINE int32_t pick_other_names(const Level *level, int32_t row, int32_t count, int step,
                                       Picks *picks, int32_t done, int32_t picked)
{
    const int32_t *suffixes = level->suffixes, flip = step > 0 ? 0 : -1;
    for (row += done * step; done < count; done++, row += step) {
        int32_t suffix = suffixes[row] ^ flip;
        picks->positions[picked] = (suffix - 1) & -(suffix > 0);
        picks->distances[picked] = done;
        picked += suffix > 0;
    }
    return picked;
}

static int32_t pick_bytes_portable(const Level *level, int32_t row, int32_t count, int step,
                                   uint8_t bound, Picks *picks)
{
    return pick_other_bytes(level, row, count, step, bound, picks, 0, 0);
}

static int32_t pick_names_portable(const Level *level, int32_t row, int32_t count, int step,
                                   Picks *picks)
{
    return pick_other_names(level, row, count, step, picks, 0, 0);
}

#if defined(VECTORS_X86) || defined(VECTORS_ARM)
/* For each mask of eight lanes, the set ones in the order of a scan up, and of a scan down. */
static uint8_t chosen_lanes[2][256][8];

__attribute__((constructor)) static void fill_chosen_lanes(void)
{
    for (int mask = 0; mask < 256; mask++) {
        for (int lane = 0, up = 0, down = __builtin_popcount(mask); lane < 8; lane++) {
            if (mask >> lane & 1)
                chosen_lanes[0][mask][up++] = chosen_lanes[1][mask][--down] = (uint8_t)lane;
        }
    }
}
#endif

#if defined(VECTORS_X86)
#include "x86/sais_pick.h"
#elif defined(VECTORS_ARM)
#include "arm/sais_pick.h"
#endif

int32_t sais_pick_bytes(const Level *level, int32_t row, int32_t count, int step, uint8_t bound,
                        Picks *picks)
{
    return CHOOSE(pick_bytes)(level, row, count, step, bound, picks);
}

int32_t sais_pick_names(const Level *level, int32_t row, int32_t count, int step, Picks *picks)
{
    return CHOOSE(pick_names)(level, row, count, step, picks);
}
