/* The AVX2 twin of sort/words/word_starts.c, which includes this. */
#include <immintrin.h>

TARGET_VECTOR static inline SymbolKinds classify_vector(const Delimiters *delimiters,
                                                        const uint8_t *symbols)
{
    const __m256i zero = _mm256_setzero_si256(), nibble = _mm256_set1_epi8(15);
    const __m256i table =
        _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)delimiters->by_low_nibble));
    const __m256i bit_of_high_nibble = _mm256_set1_epi64x((long long)0x8040201008040201ull);
    uint64_t marks = 0, others = 0;
    for (int i = 0; i < STARTS_STEP; i += 32) {
        __m256i lanes = _mm256_loadu_si256((const __m256i *)(symbols + i));
        /* A shuffle gives 0 for a symbol above 127, which is thus no delimiter. */
        __m256i found =
            _mm256_shuffle_epi8(table, lanes) &
            _mm256_shuffle_epi8(bit_of_high_nibble, _mm256_srli_epi16(lanes, 4) & nibble);
        marks |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(lanes, zero)) << i;
        others |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(found, zero)) << i;
    }
    return (SymbolKinds){marks, ~others};
}
