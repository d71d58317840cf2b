/* The inverse BWT by words, which copies a whole word at each step. inverse_words.c explains it. */
#ifndef BWZIP_INVERSE_WORDS_H
#define BWZIP_INVERSE_WORDS_H

#include "codec/body/samples.h"
#include "run_map.h"

/* The rows that a step from one delimiter's rows reaches by one other byte, or the starts of lines.
 * Their gates have adjoining numbers. */
typedef struct {
    uint32_t first_row, first_gate;
} Gates;

/* What follows a gate: the word up to the next gate, and the number of that one. */
typedef uint64_t Link;

#define LINK_FIELD_BITS 26
#define LINK_FIELD_LIMIT (1u << LINK_FIELD_BITS)
#define ENDS_LINE (LINK_FIELD_LIMIT - 1) /* in the place of a gate: the word ends with an LF */
#define NO_LINK 0                        /* the word is too long, or runs off the text */
#define LONGEST_LINKED_WORD ((1u << (64 - 2 * LINK_FIELD_BITS)) - 1)

/* `offset` is where the word starts in the pool, or in text order where it ends. */
static inline Link link_of(uint32_t gate, uint32_t offset, uint32_t length)
{
    return ((Link)length << LINK_FIELD_BITS | offset) << LINK_FIELD_BITS | gate;
}

static inline uint32_t link_gate(Link link)
{
    return link % LINK_FIELD_LIMIT;
}

static inline uint32_t link_offset(Link link)
{
    return (link >> LINK_FIELD_BITS) % LINK_FIELD_LIMIT;
}

static inline uint32_t link_length(Link link)
{
    return (uint32_t)(link >> 2 * LINK_FIELD_BITS);
}

typedef struct {
    RunMap map;
    /* For a delimiter, what to add to the row that a step from its rows reaches by each byte, to
     * get that row's gate. NULL for other bytes. */
    const uint32_t *gate_shifts[256];
    Gates *groups; /* in order, with one more that ends the last */
    uint32_t group_count, gate_count;
    Link *links; /* by gate */
    uint8_t *pool;
} WordTable;

/* Whether reading `byte` after `before` leads to a gate, or to the end of a line. */
ALWAYS_INLINE bool ends_word(const WordTable *table, uint8_t before, uint8_t byte, Order order)
{
    return (order == LINE_ORDER && byte == '\n') ||
           (table->gate_shifts[before] && !table->gate_shifts[byte]);
}

/* Stands for the byte before, where that is known to be no delimiter. */
#define NO_DELIMITER 0xFF

/* Words are copied in steps of this many bytes, so a copy may go this far beyond its word. */
#define COPY_STEP 64

/* `direction` is 1 to copy the bytes from these places on, or -1 for those before them. */
ALWAYS_INLINE void copy_word(uint8_t *to, const uint8_t *from, uint32_t length, int direction)
{
    typedef uint8_t Half __attribute__((vector_size(COPY_STEP / 2), aligned(1), may_alias));
    ptrdiff_t at = direction > 0 ? 0 : -COPY_STEP;
    for (uint32_t copied = 0; !copied || UNLIKELY(copied < length); copied += COPY_STEP) {
        Half low = *(const Half *)(from + at), high = *(const Half *)(from + at + sizeof low);
        *(Half *)(to + at) = low;
        *(Half *)(to + at + sizeof low) = high;
        at += direction * COPY_STEP;
    }
}

#define LEAST_RUN_LENGTH_FOR_WORDS 8

/* Whether the head shows long enough runs for words to be worth a look. */
bool may_suit_words(const Head *head);

/* The size that the memory of the run map should have, if words are to be tried in it. */
size_t word_inverse_memory(const Head *head, const char *forced_delimiters);

/* Fills the table, whose `map` is set, in the arena. Returns false if words would be slower than
 * the runs, or do not fit. `forced_delimiters` are as in a WordTask. */
bool prepare_words(WordTable *table, const Sample *samples, const char *forced_delimiters,
                   Arena arena);

/* Pass 3 of that, in word_links.c. It gives up after `most_steps`, or if more than `most_unlinked`
 * rows lie in words without a link. Words of more than `longest` bytes get none. */
typedef struct {
    uint64_t most_steps;
    uint32_t most_unlinked, longest;
} LinkLimits;

bool link_words(WordTable *table, LinkLimits limits, Arena arena);

/* Restores the text between two samples, and tells whether each walk has ended on its own. */
bool walk_words(const WordTable *table, const Sample *first, const Sample *last, uint8_t *text);

#endif
