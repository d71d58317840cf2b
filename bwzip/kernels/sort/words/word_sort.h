/* The sort by words: the same column as SA-IS gives, from a text that repeats its words.
 * word_sort.c explains the method. */
#ifndef BWZIP_WORD_SORT_H
#define BWZIP_WORD_SORT_H

#include <stdbool.h>

#include "arena.h"

/* The sort may write this many bytes past the last row of the column. */
#define COLUMN_SLACK 32

/* What is sorted is a sequence of symbols: a mark, and then the bytes of the text. The byte `mark`
 * is symbol 0, the bytes below it are one more than themselves, and the others are themselves.
 *
 * Each prefix of the sequence is a row. Rows are ordered as their prefixes read backwards, as far
 * as the nearest mark; rows that are equal that far stay in the order of the text. The column holds
 * the symbol that follows each prefix, and 0 after the last. */
typedef struct {
    const uint8_t *text;
    uint32_t size; /* of the text, so there is one row more */
    uint8_t mark;
    bool backwards; /* the sequence takes the text from its last byte to its first */
    uint8_t *column;

    /* Only if `backwards`, where a prefix of the sequence is a suffix of the text: this receives
     * the row of every grain-th suffix. `grain` is a power of two. */
    uint32_t grain, *grain_rows;

    /* NULL lets the sort choose. Tests give a string of ASCII bytes, and the sort then goes on
     * whether or not it pays, so that tiny texts reach every pass. */
    const char *forced_delimiters;
} WordTask;

/* Returns false if words do not pay, or if `arena` is too small for them. The column and the grain
 * rows are then undefined. Nothing in the arena is needed afterwards. */
bool sort_by_words(const WordTask *task, Arena arena);

/* An arena of this size is enough for any text with forced delimiters. */
size_t word_sort_most_memory(uint32_t size);

#endif
