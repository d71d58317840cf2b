/* What the passes of the suffix sort share. sais.c has the map of them. */
#ifndef BWZIP_SAIS_LEVEL_H
#define BWZIP_SAIS_LEVEL_H

#include <stddef.h>
#include <stdint.h>

#include "cpu.h"

/* Entries between a prefetch and its use: enough to cover a trip to memory. */
#define AHEAD 32

/* Fewer entries do not repay handing them to another thread. */
#define LEAST_SHARED (1 << 17)

enum { SAIS_NO_MEMORY = -1, SAIS_DECLINED = -2 };

typedef struct {
    void *start;
    size_t size;
} Space;

/* One level of the recursion. The top one sorts bytes or the names of words, and those below it
 * sort the names of substrings. */
typedef struct {
    const uint8_t *bytes; /* the text is these, */
    int32_t *names;       /* or else these */
    int32_t length;
    int32_t alphabet;  /* every symbol is less than this */
    int32_t *suffixes; /* `length` of them; work space until the last pass fills them */
    uint8_t *before;   /* only for bytes: `length` of them, the byte before each suffix */
    bool has_marks;    /* likewise: zero bytes are the distinct end marks of a collection */
    uint64_t *is_lms;  /* a bit for each position */
    int32_t lms_count;
    Space spare; /* memory that no level above needs for now */
} Level;

/* The names of the LMS substrings, in text order, lie at the end of the suffix array. */
static inline int32_t *reduced_text(const Level *level)
{
    return level->suffixes + level->length - level->lms_count;
}

/* Where positions leave room, a sorted LMS position carries the byte before it in its top bits.
 * That byte is read in text order, which saves a pass of cache misses. */
#define POSITION_BITS 24

static inline bool carries_bytes(const Level *level)
{
    return level->bytes && level->length <= 1 << POSITION_BITS;
}

/* sais_lms.c */
int sais_mark_lms(Level *level);
void sais_list_lms(const Level *level, int32_t *positions);

/* sais_hash.c and sais_compare.c write the reduced text, and return the size of its alphabet.
 * `zero_names` becomes the number of names whose substrings start with a zero byte. */
int32_t sais_name_by_hashing(const Level *level, int32_t *zero_names);
int32_t sais_name_by_comparing(const Level *level, int32_t *zero_names);

/* sais_induce.c. The LMS positions are at the start of the suffix array if `sorted`. */
int sais_induce(const Level *level, bool sorted);

/* sais_double.c. If it declines, the level may have a finer text with the same suffix order. */
int sais_sort_by_doubling(Level *level);

/* sais.c. Takes `size` bytes of the spare memory if they fit there, or else allocates them. */
void *sais_borrow(const Level *level, size_t size);
void sais_give_back(const Level *level, void *memory);

#endif
