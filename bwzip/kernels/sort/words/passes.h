/* What the passes of the sort by words share. word_sort.c has the map of them, and the terms. */
#ifndef BWZIP_WORD_PASSES_H
#define BWZIP_WORD_PASSES_H

#include "cpu.h"
#include "delimiters.h"
#include "string_sort.h"
#include "word_sort.h"

/* Entries between a prefetch and its use: enough to cover a trip to memory. */
#define WORDS_AHEAD 16

/* A distinct word in the pool. Its symbols are followed by a 0, which no word has after its first
 * symbol. So no entry's string is the start of another's. */
typedef struct {
    uint32_t count;  /* of its occurrences */
    uint32_t id;     /* how many distinct words came before it in the text */
    uint32_t length; /* in symbols */
    uint8_t symbols[];
} Entry;

/* The pool is limited so that an offset into it fits the fields of a slot and of a String. */
#define MAX_POOL_SIZE (1u << STRING_OFFSET_BITS)

static inline size_t entry_size(uint32_t length)
{
    return sizeof(Entry) + (length + sizeof(uint32_t)) / sizeof(uint32_t) * sizeof(uint32_t);
}

/* An occurrence has its next symbol in the low byte, and its word above that: the id at first, and
 * the rank from pass 4 on. One that holds a wanted row is PINNED, plus the number of its first Pin.
 */
typedef uint32_t Occurrence;
#define NEXT_BITS 8
#define PINNED (1u << 31)

/* A row that the caller wants to know. Pins are in the order of the sequence. */
typedef struct {
    uint32_t place;        /* of its occurrence, among all the occurrences */
    uint32_t depth;        /* the length of the word's prefix that ends the row */
    Occurrence occurrence; /* what PINNED stands in for */
} Pin;

/* A distinct word, in the array that is sorted by symbols. Its index there is its rank. */
typedef struct {
    uint32_t offset;      /* of its symbols in the pool */
    uint32_t first_slot;  /* how many occurrences the words before it have */
    uint32_t shared : 24; /* how many symbols it shares with the word before it */
    uint32_t branch : 8;  /* its symbol after those */
} Word;

/* A node of the trie whose rows can differ in the column: it has several children, or ends a word.
 */
typedef struct {
    uint32_t first_word, stop_word; /* the ranks of the words below it */
    uint32_t depth : 24;            /* the length of its prefix */
    uint32_t first_branch : 8;      /* the next symbol of its first word, or 0 if that ends here */
    uint32_t row;                   /* how many rows it has; from pass 3 on, the first of them */
} Fork;

/* The words that share a node at the top of the trie. */
typedef struct {
    uint32_t first_word;
    uint32_t stop_fork; /* its forks lie before this index, and from that of the next root on */
} Root;

typedef struct {
    const WordTask *task;
    Arena arena;

    /* Pass 1. Occurrences grow from the front of the arena, and the pool from its back. */
    Occurrence *occurrences;
    uint32_t occurrence_count;
    uint8_t *pool; /* Entries, the latest first */
    uint32_t pool_size, word_count;
    Pin *pins;
    uint32_t pin_count;

    /* Pass 2. `words` and `roots` each have one more element, which ends the last. */
    Word *words;
    uint32_t *rank_of_id;
    Fork *forks; /* each after all those below it */
    uint32_t fork_count;
    Root *roots;
    uint32_t root_count;
    String *nodes;             /* grouped by their last symbol, and given back after pass 3 */
    uint32_t node_starts[257]; /* where each of those groups starts */
    uint64_t node_depths;      /* summed, which bounds what sorting them may have to read */

    /* Pass 3. */
    uint32_t *name_of_rank; /* the word's place among the words, when they are read backwards */
    uint32_t *node_rows; /* if there are pins: the first row of the node that ends at an offset */

    /* Pass 4. A root's occurrences lie in the slots of its words in lists[0], in order of context.
     * Pass 5 moves them back and forth between the two lists. */
    Occurrence *lists[2];
} WordSort;

/* The payload of a node's String: a run's length and symbol, or else the number of a fork. */
#define IS_FORK ((uint64_t)1 << 36)
#define ENDS_WORD ((uint64_t)1 << 35)

/* A node is at least a mark, or a delimiter and the symbol after it. */
static inline uint32_t root_depth(const uint8_t *symbols)
{
    return symbols[0] ? 2 : 1;
}

/* Each pass returns false if the sort should give up. */
bool words_find(WordSort *sort, const Delimiters *delimiters);
bool words_build_trie(WordSort *sort);
bool words_place_nodes(WordSort *sort);
bool words_sort_contexts(WordSort *sort);
bool words_deal(WordSort *sort);

#endif
