/* The AVX2 twins of codec/base/mtf.c, which includes this. They keep the first 32 bytes of the list
 * in registers, since text seldom goes deeper. */
#include <immintrin.h>

/* Loaded from 31 - k, this selects lanes 0 to k. */
static const int8_t lanes_up_to[64] = {[0 ... 31] = -1};

/* `part` with lanes 0 to `last` moved up by one, and the top lane of `below` coming in. */
TARGET_VECTOR static inline __m256i shift_up(__m256i part, __m256i below, uint32_t last)
{
    __m256i shifted = _mm256_alignr_epi8(part, _mm256_permute2x128_si256(part, below, 0x03), 15);
    __m256i moved = _mm256_loadu_si256((const __m256i *)(lanes_up_to + 31 - last));
    return _mm256_blendv_epi8(part, shifted, moved);
}

TARGET_VECTOR static void rank_vector(const Runs *runs, size_t first, size_t stop, uint8_t *list)
{
    const uint8_t *bytes = runs->bytes;
    Token *tokens = runs->tokens;
    __m256i *parts = (__m256i *)list, front = parts[0];
    for (size_t i = first; i < stop; i++) {
        __m256i wanted = _mm256_set1_epi8((char)bytes[i]), below = front;
        uint32_t found = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(front, wanted));
        uint32_t part = 0;
        front = shift_up(front, wanted, _tzcnt_u32(found | 1u << 31));
        while (UNLIKELY(!found)) {
            __m256i old = parts[++part];
            found = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(old, wanted));
            parts[part] = shift_up(old, below, _tzcnt_u32(found | 1u << 31));
            below = old;
        }
        tokens[i].rank = (uint8_t)(part * 32 + _tzcnt_u32(found) - 1);
    }
}

/* For each rank under 32: the shuffles that make the new low half from the old low and high
 * halves, then those that make the new high half. */
static _Alignas(64) int8_t shuffles[32][4][16];

__attribute__((constructor)) static void fill_shuffles(void)
{
    memset(shuffles, -1, sizeof shuffles);
    for (int rank = 0; rank < 32; rank++) {
        for (int to = 0; to < 32; to++) {
            int from = to == 0 ? rank : to - (to <= rank);
            shuffles[rank][to / 16 * 2 + from / 16][to % 16] = (int8_t)(from % 16);
        }
    }
}

TARGET_VECTOR static void restore_vector(uint8_t *list, uint8_t *ranks, uint32_t count)
{
    __m256i *parts = (__m256i *)list;
    __m128i low = _mm256_castsi256_si128(parts[0]), high = _mm256_extracti128_si256(parts[0], 1);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t rank = ranks[i] + 1u;
        if (LIKELY(rank < 32)) {
            const __m128i *by = (const __m128i *)shuffles[rank];
            __m128i old = low;
            low = _mm_shuffle_epi8(old, by[0]) | _mm_shuffle_epi8(high, by[1]);
            high = _mm_shuffle_epi8(old, by[2]) | _mm_shuffle_epi8(high, by[3]);
        } else {
            __m256i below = _mm256_set_m128i(high, low);
            __m256i front = shift_up(below, _mm256_set1_epi8((char)list[rank]), 31);
            for (uint32_t part = 1; part <= rank / 32; part++) {
                __m256i old = parts[part];
                parts[part] = shift_up(old, below, smaller(rank - part * 32, 31));
                below = old;
            }
            low = _mm256_castsi256_si128(front);
            high = _mm256_extracti128_si256(front, 1);
        }
        ranks[i] = (uint8_t)_mm_cvtsi128_si32(low);
    }
    parts[0] = _mm256_set_m128i(high, low);
}

/* Row r - 1 moves byte r of 64 to the front. */
static _Alignas(64) uint8_t wide_shuffles[63][64];

__attribute__((constructor)) static void fill_wide_shuffles(void)
{
    for (int rank = 1; rank < 64; rank++) {
        for (int to = 0; to < 64; to++)
            wide_shuffles[rank - 1][to] = (uint8_t)(to == 0 ? rank : to - (to <= rank));
    }
}

TARGET_WIDE ALWAYS_INLINE void restore_lanes(MtfList *const *lists, uint8_t *const *all_ranks,
                                             uint32_t lanes, uint32_t count)
{
    __m512i fronts[MAX_LANES];
    uint8_t *ranks[MAX_LANES];
    for (uint32_t lane = 0; lane < lanes; lane++) {
        fronts[lane] = _mm512_loadu_si512(lists[lane]->bytes);
        ranks[lane] = all_ranks[lane];
    }
    for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 4
        for (uint32_t lane = 0; lane < lanes; lane++) {
            uint32_t rank = ranks[lane][i];
            if (LIKELY(rank < 63)) {
                __m512i shuffle = _mm512_load_si512(wide_shuffles[rank]);
                fronts[lane] = _mm512_permutexvar_epi8(shuffle, fronts[lane]);
            } else {
                uint8_t *list = lists[lane]->bytes, byte = list[rank + 1];
                __m256i *parts = (__m256i *)list;
                __m256i below = _mm512_extracti64x4_epi64(fronts[lane], 1);
                for (uint32_t part = 2; part <= (rank + 1) / 32; part++) {
                    __m256i old = parts[part];
                    parts[part] = shift_up(old, below, smaller(rank + 1 - part * 32, 31));
                    below = old;
                }
                __m512i turned =
                    _mm512_permutexvar_epi8(_mm512_load_si512(wide_shuffles[62]), fronts[lane]);
                fronts[lane] = _mm512_mask_set1_epi8(turned, 1, (char)byte);
            }
            ranks[lane][i] = (uint8_t)_mm_cvtsi128_si32(_mm512_castsi512_si128(fronts[lane]));
        }
    }
    for (uint32_t lane = 0; lane < lanes; lane++)
        _mm512_storeu_si512(lists[lane]->bytes, fronts[lane]);
}

TARGET_WIDE static void restore_wide(MtfList *const *lists, uint8_t *const *ranks, uint32_t lanes,
                                     uint32_t count)
{
    FOR_LANES(lanes, restore_lanes(lists, ranks, LANES, count));
}
