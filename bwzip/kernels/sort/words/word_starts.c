/* A word starts at each mark, and at each symbol that follows a delimiter and is none. Both are
 * found for 64 symbols at once, as masks of bits. */
#include "word_starts.h"

#include "cpu.h"
#include "unaligned.h"

/* Bit i tells of symbol i. */
typedef struct {
    uint64_t marks, delimiters;
} SymbolKinds;

ALWAYS_INLINE SymbolKinds classify_portable(const Delimiters *delimiters, const uint8_t *symbols)
{
    SymbolKinds kinds = {0, 0};
    for (int i = 0; i < STARTS_STEP; i++) {
        kinds.marks |= (uint64_t)!symbols[i] << i;
        kinds.delimiters |= (uint64_t)is_delimiter(delimiters, symbols[i]) << i;
    }
    return kinds;
}

#if defined(VECTORS_X86)
#include "x86/word_starts.h"
#elif defined(VECTORS_ARM)
#include "arm/word_starts.h"
#else
#define classify_vector classify_portable
#endif

ALWAYS_INLINE uint32_t list_starts_inline(const Delimiters *delimiters, const uint8_t *symbols,
                                          uint32_t first, uint32_t stop, uint32_t *starts,
                                          bool with_vectors)
{
    uint32_t count = 0;
    uint64_t follows_delimiter = is_delimiter(delimiters, symbols[first - 1]);
    for (; first < stop; first += STARTS_STEP) {
        SymbolKinds kinds = with_vectors ? classify_vector(delimiters, symbols + first)
                                         : classify_portable(delimiters, symbols + first);
        uint64_t bits =
            kinds.marks | (~kinds.delimiters & (kinds.delimiters << 1 | follows_delimiter));
        follows_delimiter = kinds.delimiters >> 63;
        if (stop - first < STARTS_STEP)
            bits &= ((uint64_t)1 << (stop - first)) - 1;
        /* Writing a fixed number, of which some are overwritten, saves a mispredicted exit. */
        uint32_t *next = starts + count;
        count += (uint32_t)__builtin_popcountll(bits);
        do {
#pragma GCC unroll 8
            for (int i = 0; i < 8; i++, bits &= bits - 1)
                *next++ = first + (uint32_t)__builtin_ctzll(bits | (uint64_t)1 << 63);
        } while (bits);
    }
    return count;
}

TWINNED(uint32_t, list_starts,
        (const Delimiters *delimiters, const uint8_t *symbols, uint32_t first, uint32_t stop,
         uint32_t *starts),
        delimiters, symbols, first, stop, starts)

uint32_t list_word_starts(const Delimiters *delimiters, const uint8_t *symbols, uint32_t first,
                          uint32_t stop, uint32_t *starts)
{
    return list_starts(delimiters, symbols, first, stop, starts);
}

ALWAYS_INLINE void copy_symbols_inline(const uint8_t *restrict text, size_t count, uint8_t mark,
                                       bool backwards, uint8_t *restrict symbols)
{
    if (backwards) {
        for (size_t i = 0; i < count; i++)
            symbols[i] = symbol_for(mark, text[count - 1 - i]);
    } else {
        for (size_t i = 0; i < count; i++)
            symbols[i] = symbol_for(mark, text[i]);
    }
}

DISPATCHED(void, copy_symbols,
           (const uint8_t *text, size_t count, uint8_t mark, bool backwards, uint8_t *symbols),
           (text, count, mark, backwards, symbols))

void read_symbols(const WordTask *task, uint32_t skipped, uint32_t count, uint8_t *symbols)
{
    uint32_t offset = task->backwards ? task->size - skipped - count : skipped;
    copy_symbols(task->text + offset, count, task->mark, task->backwards, symbols);
}
