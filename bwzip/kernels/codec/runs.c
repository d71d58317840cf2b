/* Finds the runs of a BWT, from a mask of 64 neighbouring bytes that differ. */
#include "runs.h"

#include "cpu.h"

#if HAVE_AVX2_CODE
#include <immintrin.h>

TARGET_AVX2 static uint64_t run_ends_avx2(const uint8_t *bwt)
{
    uint64_t same = 0;
    for (int i = 0; i < 64; i += 32) {
        __m256i here = _mm256_loadu_si256((const __m256i *)(bwt + i));
        __m256i next = _mm256_loadu_si256((const __m256i *)(bwt + i + 1));
        same |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(here, next)) << i;
    }
    return ~same;
}
#endif

/* Bit i is set if a run ends with bwt[i]. */
static uint64_t run_ends(const uint8_t *bwt, uint32_t left, bool avx2)
{
#if HAVE_AVX2_CODE
    if (avx2 && left > 64)
        return run_ends_avx2(bwt);
#endif
    (void)avx2;
    uint64_t ends = 0;
    for (uint32_t i = 0; i < 64 && i < left; i++)
        ends |= (uint64_t)(i + 1 == left || bwt[i] != bwt[i + 1]) << i;
    return ends;
}

void find_runs(Runs *runs, uint32_t size)
{
    uint8_t *bwt = runs->bytes;
    Token *tokens = runs->tokens;
    uint32_t count = 0, start = 0, long_runs = 0;
    bool avx2 = cpu_has_avx2();
    for (uint32_t first = 0; first < size; first += 64) {
        for (uint64_t ends = run_ends(bwt + first, size - first, avx2); ends; ends &= ends - 1) {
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
