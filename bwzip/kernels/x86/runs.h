/* The AVX2 twins of codec/base/runs.c, which includes this. */
#include <immintrin.h>

TARGET_VECTOR static uint64_t run_ends_vector(const uint8_t *bwt)
{
    uint64_t same = 0;
    for (int i = 0; i < 64; i += 32) {
        __m256i here = _mm256_loadu_si256((const __m256i *)(bwt + i));
        __m256i next = _mm256_loadu_si256((const __m256i *)(bwt + i + 1));
        same |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(here, next)) << i;
    }
    return ~same;
}
