/* The AVX2 twins of sort/sais/sais_lms.c, which includes this. */
#include <immintrin.h>

/* There are 64 symbols after `first`. */
TARGET_VECTOR static Comparisons compare_vector(const Level *level, int32_t first)
{
    Comparisons found = {0, 0};
    for (int i = 0; level->bytes && i < 64; i += 32) {
        __m256i here = _mm256_loadu_si256((const __m256i *)(level->bytes + first + i));
        __m256i next = _mm256_loadu_si256((const __m256i *)(level->bytes + first + i + 1));
        __m256i at_least = _mm256_cmpeq_epi8(_mm256_max_epu8(here, next), here);
        found.less |= (uint64_t)~(uint32_t)_mm256_movemask_epi8(at_least) << i;
        found.equal |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(here, next)) << i;
    }
    for (int i = 0; !level->bytes && i < 64; i += 8) {
        __m256i here = _mm256_loadu_si256((const __m256i *)(level->names + first + i));
        __m256i next = _mm256_loadu_si256((const __m256i *)(level->names + first + i + 1));
        found.less |= (uint64_t)_mm256_movemask_ps((__m256)_mm256_cmpgt_epi32(next, here)) << i;
        found.equal |= (uint64_t)_mm256_movemask_ps((__m256)_mm256_cmpeq_epi32(next, here)) << i;
    }
    return found;
}
