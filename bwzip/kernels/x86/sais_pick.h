/* The AVX2 twins of sort/sais/sais_pick.c, which includes this. */
#include <immintrin.h>

TARGET_VECTOR ALWAYS_INLINE int32_t pick_bytes_by_eights(const Level *level, int32_t row,
                                                         int32_t count, int step, uint8_t bound,
                                                         Picks *picks)
{
    const int32_t *suffixes = level->suffixes + (step > 0 ? row : row - 7);
    const uint8_t *before = level->before + (step > 0 ? row : row - 7);
    const __m128i bounds = _mm_set1_epi8((char)bound);
    size_t picked = 0;
    for (ptrdiff_t at = 0; at != count * step; at += 8 * step) {
        __m256i positions = _mm256_add_epi32(_mm256_loadu_si256((const __m256i *)(suffixes + at)),
                                             _mm256_set1_epi32(-1));
        __m128i bytes = _mm_loadl_epi64((const __m128i *)(before + at));
        __m128i clamped = step > 0 ? _mm_max_epu8(bytes, bounds) : _mm_min_epu8(bytes, bounds);
        uint8_t mask = (uint8_t)(_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, clamped)) &
                                 ~_mm256_movemask_ps((__m256)positions));
        __m128i lanes = _mm_loadl_epi64((const __m128i *)chosen_lanes[step < 0][mask]);
        _mm256_storeu_si256(
            (__m256i *)(picks->positions + picked),
            _mm256_permutevar8x32_epi32(_mm256_max_epi32(positions, _mm256_setzero_si256()),
                                        _mm256_cvtepu8_epi32(lanes)));
        _mm_storel_epi64((__m128i *)(picks->bytes + picked), _mm_shuffle_epi8(bytes, lanes));
        picked += (size_t)__builtin_popcount(mask);
    }
    return (int32_t)picked;
}

TARGET_VECTOR static int32_t pick_bytes_vector(const Level *level, int32_t row, int32_t count,
                                               int step, uint8_t bound, Picks *picks)
{
    int32_t done = count / 8 * 8;
    int32_t picked = step > 0 ? pick_bytes_by_eights(level, row, done, 1, bound, picks)
                              : pick_bytes_by_eights(level, row, done, -1, bound, picks);
    return pick_other_bytes(level, row, count, step, bound, picks, done, picked);
}

TARGET_VECTOR static int32_t pick_names_vector(const Level *level, int32_t row, int32_t count,
                                               int step, Picks *picks)
{
    const int32_t *suffixes = level->suffixes + (step > 0 ? row : row - 7);
    const __m256i zero = _mm256_setzero_si256(), minus_one = _mm256_set1_epi32(-1);
    const __m256i flip = step > 0 ? zero : minus_one;
    __m256i distances = step > 0 ? _mm256_set_epi32(7, 6, 5, 4, 3, 2, 1, 0)
                                 : _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    size_t picked = 0;
    for (ptrdiff_t at = 0; at != count / 8 * 8 * step; at += 8 * step) {
        __m256i entries =
            _mm256_max_epi32(_mm256_loadu_si256((const __m256i *)(suffixes + at)) ^ flip, zero);
        __m256i induces = _mm256_cmpgt_epi32(entries, zero);
        int mask = _mm256_movemask_ps((__m256)induces);
        __m256i lanes =
            _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)chosen_lanes[step < 0][mask]));
        _mm256_storeu_si256((__m256i *)(picks->positions + picked),
                            _mm256_permutevar8x32_epi32(_mm256_add_epi32(entries, induces), lanes));
        _mm256_storeu_si256((__m256i *)(picks->distances + picked),
                            _mm256_permutevar8x32_epi32(distances, lanes));
        distances = _mm256_add_epi32(distances, _mm256_set1_epi32(8));
        picked += (size_t)__builtin_popcount((unsigned)mask);
    }
    return pick_other_names(level, row, count, step, picks, count / 8 * 8, (int32_t)picked);
}
