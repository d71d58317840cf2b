/* Finds the runs of a BWT, from a mask of 64 neighbouring bytes that differ. */
#include "runs.h"

#include "cpu.h"

/* Bit i is set if a run ends with bwt[i]. */
static uint64_t last_run_ends(const uint8_t *bwt, uint32_t left)
{
    uint64_t ends = 0;
    for (uint32_t i = 0; i < 64 && i < left; i++)
        ends |= (uint64_t)(i + 1 == left || bwt[i] != bwt[i + 1]) << i;
    return ends;
}

/* The same where more than 64 bytes are left. */
static uint64_t run_ends_portable(const uint8_t *bwt)
{
    return last_run_ends(bwt, 65);
}

#if defined(VECTORS_X86)
#include "x86/runs.h"
#elif defined(VECTORS_ARM)
#include "arm/runs.h"
#endif

void find_runs(Runs *runs, uint32_t size)
{
    uint8_t *bwt = runs->bytes;
    Token *tokens = runs->tokens;
    uint32_t count = 0, start = 0, long_runs = 0;
    for (uint32_t first = 0; first < size; first += 64) {
        uint64_t ends = size - first > 64 ? CHOOSE(run_ends)(bwt + first)
                                          : last_run_ends(bwt + first, size - first);
        for (; ends; ends &= ends - 1) {
            uint32_t last = first + (uint32_t)__builtin_ctzll(ends), zeros = last - start;
            if (UNLIKELY(zeros >= LONG_RUN)) {
                runs->long_zeros[long_runs] = zeros;
                zeros = LONG_RUN + long_runs++;
            }
            tokens[count] = (Token){(uint16_t)zeros, 0, 0};
            bwt[count++] = bwt[last];
            start = last + 1;
        }
    }
    runs->count = count;
}
