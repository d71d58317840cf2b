/* A sequence of symbols that answers access, rank and select: an Occ structure, or a bit vector.
 *
 * Questions come in batches. Each one is a chain of cache misses, and a structure that is given
 * many can wait for them all at once. Nothing here checks a range; bind_sequences.c does.
 */
#ifndef BWZIP_INDEX_SEQUENCE_H
#define BWZIP_INDEX_SEQUENCE_H

#include "words.h"

#define BATCH 64 /* the most probes in one call */
#define BYTE_VALUES 256

/* A question, which its answer overwrites. */
typedef struct {
    uint64_t position;
    unsigned symbol;
} Probe;

typedef struct Sequence Sequence;

typedef struct {
    /* Replaces each position by how often the probe's symbol occurs before it: Occ. */
    void (*rank)(const Sequence *, Probe *probes, size_t count);
    /* The same for the symbol that stands at each position, which is filled in. */
    void (*access)(const Sequence *, Probe *probes, size_t count);
    /* Where the symbol occurs with `skip` others like it before. NULL in a mere Occ structure. */
    uint64_t (*select)(const Sequence *, unsigned symbol, uint64_t skip);
    void (*free)(Sequence *);
} SequenceType;

/* Defines both from one function, whose last parameter says whether it `reads` the symbols. */
#define RANK_AND_ACCESS(probe)                                                                     \
    static void rank(const Sequence *self, Probe *probes, size_t count)                            \
    {                                                                                              \
        probe(self, probes, count, false);                                                         \
    }                                                                                              \
    static void access(const Sequence *self, Probe *probes, size_t count)                          \
    {                                                                                              \
        probe(self, probes, count, true);                                                          \
    }

/* The first member of every structure. */
struct Sequence {
    const SequenceType *type;
    uint64_t length; /* in symbols */
    size_t nbytes;   /* the memory that the whole structure takes */
};

/* The constructors return NULL when memory runs out. */
Sequence *table_new(const uint8_t *symbols, size_t length);
Sequence *wavelet_new(const uint8_t *symbols, size_t length);
Sequence *balanced_wavelet_new(const uint8_t *symbols, size_t length);
Sequence *bucket_wavelet_new(const uint8_t *symbols, size_t length);
Sequence *run_length_new(const uint8_t *symbols, size_t length);

static inline void sequence_free(Sequence *sequence)
{
    if (sequence)
        sequence->type->free(sequence);
}

static inline void count_symbols(const uint8_t *symbols, size_t length, uint64_t *counts)
{
    for (size_t i = 0; i < length; i++)
        counts[symbols[i]]++;
}

/* The bytes that occur, numbered in order. All others share the number `size`. */
typedef struct {
    unsigned size;
    uint8_t number_of[BYTE_VALUES];
    uint8_t byte_of[BYTE_VALUES];
} Alphabet;

static inline void alphabet_init(Alphabet *alphabet, const uint8_t *symbols, size_t length)
{
    bool occurs[BYTE_VALUES] = {0};
    for (size_t i = 0; i < length; i++)
        occurs[symbols[i]] = true;
    alphabet->size = 0;
    for (unsigned byte = 0; byte < BYTE_VALUES; byte++)
        if (occurs[byte])
            alphabet->byte_of[alphabet->size++] = byte;
    for (unsigned byte = 0, number = 0; byte < BYTE_VALUES; byte++)
        alphabet->number_of[byte] = occurs[byte] ? number++ : alphabet->size;
}

#endif
