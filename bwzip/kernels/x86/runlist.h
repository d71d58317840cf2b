/* The AVX-512 twin of the sum in codec/search/runlist.c, which includes this. */
#include <immintrin.h>

TARGET_WIDE static uint32_t sum_runs_wide(const uint8_t *bytes, const uint32_t *starts,
                                          size_t count, uint8_t byte)
{
    __m512i wanted = _mm512_set1_epi8((char)byte), ends = _mm512_setzero_si512(), firsts = ends;
    for (size_t i = 0; i < count; i += 64) {
        __mmask64 valid = _bzhi_u64(UINT64_MAX, count - i < 64 ? (uint32_t)(count - i) : 64);
        __mmask64 found =
            _mm512_mask_cmpeq_epi8_mask(valid, _mm512_maskz_loadu_epi8(valid, bytes + i), wanted);
        for (size_t part = 0; part < 64; part += 16) {
            __mmask16 runs = (__mmask16)(found >> part);
            ends = _mm512_add_epi32(ends, _mm512_maskz_loadu_epi32(runs, starts + i + part + 1));
            firsts = _mm512_add_epi32(firsts, _mm512_maskz_loadu_epi32(runs, starts + i + part));
        }
    }
    __m512i sums = _mm512_sub_epi32(ends, firsts);
    __m256i half =
        _mm256_add_epi32(_mm512_castsi512_si256(sums), _mm512_extracti64x4_epi64(sums, 1));
    __m128i quarter =
        _mm_add_epi32(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1));
    quarter = _mm_add_epi32(quarter, _mm_shuffle_epi32(quarter, 0x4E));
    return (uint32_t)_mm_cvtsi128_si32(_mm_add_epi32(quarter, _mm_shuffle_epi32(quarter, 0xB1)));
}
