/* The FM-index: backward search, locate and extract, over any Occ structure and any samples.
 *
 * The rows are the sorted suffixes of one or more texts, each ended by a symbol below all bytes.
 * A row's entry in the last column is the symbol before its suffix.
 */
#ifndef BWZIP_INDEX_SEARCH_H
#define BWZIP_INDEX_SEARCH_H

#include "sequence.h"

/* The sorter takes under 2**30 bytes, and transform.c may add a second byte to some symbols. */
#define MAX_ROWS 1000000000
#define NO_ROW UINT64_MAX

typedef struct {
    const uint8_t *bytes;
    size_t length;
} Text;

typedef struct {
    uint64_t first, stop;
} Rows;

/* A text's number in the high half and an offset in the low half, so that places sort. */
typedef uint64_t Place;
#define PLACE(text, offset) ((Place)(text) << 32 | (offset))
#define NO_PLACE UINT64_MAX

/* A text has samples at the multiples of the rate below its length, and at its length. */
static inline uint64_t sample_count(uint64_t length, uint64_t rate)
{
    return (length + rate - 1) / rate + 1;
}

/* The last column without its end symbols, and the rows of the samples, text after text. */
typedef struct {
    uint8_t *column;
    size_t length;         /* of the column: the bytes of all the texts */
    uint32_t *sample_rows; /* sample_count() of them for each text, by offset */
    uint32_t rate;         /* the bytes from one sample to the next */
} Transform;

/* The rows of every string of some short length, which spares a search its first steps. */
typedef struct {
    unsigned length; /* 0 where there is no table */
    Alphabet alphabet;
    uint32_t (*rows)[2]; /* first and stop, by the string as a number in that alphabet */
    size_t nbytes;
} Shortcuts;

typedef struct FmIndex FmIndex;

typedef struct {
    /* The places of up to BATCH rows, or NO_PLACE for those that are not sampled. */
    void (*places_of)(const FmIndex *, const uint64_t *rows, size_t count, Place *places);
    /* The row of a text's sample, by its number from 0. */
    uint64_t (*row_of)(const FmIndex *, uint32_t text, uint64_t sample);
    /* Negative if there is no such text. */
    int64_t (*length_of)(const FmIndex *, uint32_t text);
    /* Writes the last column without its end symbols. */
    void (*read_column)(const FmIndex *, uint8_t *column);
    void (*free)(FmIndex *);
} IndexType;

struct FmIndex {
    const IndexType *type;
    Sequence *column;     /* the last column, as an Occ structure */
    uint64_t missing_row; /* whose end symbol is left out of the column, or NO_ROW */
    /* C: the rows before those that start with each byte. The last entry counts all rows. */
    uint32_t first_rows[BYTE_VALUES + 1];
    Shortcuts shortcuts;
    uint32_t rate;       /* the bytes from one sample to the next */
    size_t sample_bytes; /* the memory that the samples take */
};

/* Fills in first_rows. */
void fm_count_rows(FmIndex *index, const uint8_t *column, size_t length, size_t end_count);

/* The rows that start with each pattern. No pattern is empty. */
void fm_find(const FmIndex *index, const Text *patterns, size_t count, Rows *found);

/* The place of each row, in no order. */
void fm_locate(const FmIndex *index, Rows rows, Place *places);

/* Writes a text's bytes from `start` to `stop`. */
void fm_extract(const FmIndex *index, uint32_t text, uint64_t start, uint64_t stop, uint8_t *out);

/* For each suffix of a text that is not in the index, the empty one too, the number of rows that
 * sort before it. The text's end symbol counts as larger than those in the index. */
void fm_rank_suffixes(const FmIndex *index, Text text, uint32_t *rows_before);

/* static_index.c. With no sample rows, the column is that of cyclic rotations, and only fm_find
 * applies. NULL when memory runs out. */
typedef Sequence *OccBuilder(const uint8_t *symbols, size_t length);
FmIndex *static_index_new(OccBuilder *build, const Transform *transform);

#endif
