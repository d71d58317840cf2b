/* The symbols after which words start. Any choice gives the same column, but not as quickly. */
#ifndef BWZIP_DELIMITERS_H
#define BWZIP_DELIMITERS_H

#include <stdbool.h>

#include "arena.h"

/* A set of symbols from 1 to 127, in the form that a vector shuffle can look up: symbol s is bit
 * s / 16 of byte s % 16. */
typedef struct {
    uint8_t by_low_nibble[16];
} Delimiters;

static inline bool is_delimiter(const Delimiters *delimiters, uint8_t symbol)
{
    return delimiters->by_low_nibble[symbol % 16] >> symbol / 16 & 1;
}

static inline void add_delimiter(Delimiters *delimiters, uint8_t symbol)
{
    if (symbol)
        delimiters->by_low_nibble[symbol % 16] |= (uint8_t)(1 << symbol / 16);
}

/* The byte `mark` is symbol 0, the bytes below it are one more, and the others are themselves. */
static inline uint8_t symbol_for(uint8_t mark, uint8_t byte)
{
    return byte == mark ? 0 : (uint8_t)(byte + (byte < mark));
}

static inline Delimiters delimiters_of(const char *bytes, uint8_t mark)
{
    Delimiters delimiters = {{0}};
    for (; *bytes; bytes++)
        add_delimiter(&delimiters, symbol_for(mark, (uint8_t)*bytes));
    return delimiters;
}

/* How much of each thing a stretch of text has. `words` are the distinct ones. */
typedef struct {
    uint64_t symbols, occurrences, words, nodes;
} WordCounts;

/* What one of each costs. */
typedef struct {
    uint32_t occurrence, word, node;
} WordCosts;

static inline uint64_t cost_of(WordCounts counts, WordCosts costs)
{
    return counts.occurrences * costs.occurrence + counts.words * costs.word +
           counts.nodes * costs.node;
}

/* A sample is this many slices of a block, of equal size, one after another. */
#define SAMPLE_SLICES 16

/* Where slice `i` starts among `count` places: in the first half of a sixteenth of its own, but not
 * at even distances, which a text that repeats itself might share. The even sixteenths come first,
 * so that each half of the sample is spread over the block. */
static inline uint32_t slice_start(uint32_t i, uint32_t count)
{
    uint64_t sixteenth = 2 * i % SAMPLE_SLICES + 2 * i / SAMPLE_SLICES;
    return (uint32_t)((2 * SAMPLE_SLICES * sixteenth + i) * count /
                      (2 * SAMPLE_SLICES * SAMPLE_SLICES));
}

/* Chooses the delimiters with the least cost, and guesses the counts of a typical stretch of the
 * block with them. Returns false if the arena is too small. */
bool choose_delimiters(const uint8_t *sample, uint32_t sample_size, uint8_t mark, WordCosts costs,
                       Arena arena, Delimiters *delimiters, WordCounts *counts);

#endif
