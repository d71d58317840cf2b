/* The AVX2 twins of the arithmetic in codec/strong/forecast.h, which includes this. A row is a
 * vector. */
#include <immintrin.h>

TARGET_VECTOR static inline void weigh_vector(Choice *choice, uint32_t possible)
{
    const __m256i bits = _mm256_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096,
                                           8192, 16384, -32768);
    const __m256i powers = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(-128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0));
    __m256i barred =
        _mm256_cmpeq_epi16(_mm256_set1_epi16((short)possible) & bits, _mm256_setzero_si256());
    SignedRow sum = {0};
#pragma GCC unroll 6
    for (int i = 0; i < CONTEXTS; i++)
        sum += *choice->rows[i] >> SCORE_SHIFT;
    /* With these bits flipped, the highest score is the lowest unsigned number. */
    __m256i flipped = (__m256i)(sum ^ INT16_MAX) | barred;
    __m128i best = _mm_minpos_epu16(
        _mm_min_epu16(_mm256_castsi256_si128(flipped), _mm256_extracti128_si256(flipped, 1)));
    __m256i gap = _mm256_min_epu16(_mm256_sub_epi16(flipped, _mm256_broadcastw_epi16(best)),
                                   _mm256_set1_epi16(WIDEST_GAP));
    Row halvings = (Row)gap >> 10;
    __m256i power = _mm256_shuffle_epi8(powers, (__m256i)(halvings << 8 | ((halvings - 8) & 0xFF)));
    __m256i weights = _mm256_andnot_si256(
        barred, _mm256_mulhi_epu16((__m256i)((2047 - ((Row)gap & 1023)) << 2), power));
    __m256i ends = _mm256_add_epi16(weights, _mm256_slli_si256(weights, 2));
    ends = _mm256_add_epi16(ends, _mm256_slli_si256(ends, 4));
    ends = _mm256_add_epi16(ends, _mm256_slli_si256(ends, 8));
    __m256i last = _mm256_shuffle_epi8(ends, _mm256_set1_epi16(0x0F0E));
    choice->weights = (Row)weights;
    choice->ends = (Row)_mm256_add_epi16(ends, _mm256_permute2x128_si256(last, last, 0x08));
}

TARGET_VECTOR static inline uint32_t class_at_vector(const Choice *choice, uint32_t place)
{
    __m256i passed = (__m256i)(choice->ends <= (uint16_t)place);
    return (uint32_t)__builtin_popcount((uint32_t)_mm256_movemask_epi8(passed)) / 2;
}

TARGET_VECTOR static inline void correct_vector(const Choice *choice, uint32_t class_,
                                                uint16_t scale)
{
    const Row numbers = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    Row shares =
        (Row)_mm256_mulhi_epu16((__m256i)(choice->weights << 3), _mm256_set1_epi16((short)scale));
    __m256i errors = (__m256i)(((Row)(numbers == (uint16_t)class_) & (1 << 14)) - shares);
#pragma GCC unroll 6
    for (int i = 0; i < CONTEXTS; i++) {
        __m256i step = _mm256_mulhrs_epi16(errors, _mm256_set1_epi16(1 << (15 - PACES[i])));
        *choice->rows[i] = (SignedRow)_mm256_adds_epi16((__m256i)*choice->rows[i], step);
    }
}
