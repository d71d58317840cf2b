/* Finds motifs of one size in letters, with up to a few of their letters substituted. */
#ifndef BWZIP_MOTIFS_H
#define BWZIP_MOTIFS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_MISMATCHES = 3 };

/* `letters` and `loose_bits` each hold `count` rows of `size` bytes. A byte matches a letter if
 * they differ in its loose bits alone. */
typedef struct {
    const uint8_t *letters, *loose_bits;
    size_t size, count;
    int mismatches;
} Motifs;

typedef struct {
    int64_t record, start, motif, mismatches;
} Match;

/* The caller zeroes it, sets the first two fields, and frees `at` afterwards. */
typedef struct {
    bool keeps;      /* if not, the matches are only counted */
    bool in_records; /* an LF starts the next record, and no match holds one */
    Match *at;
    size_t count, capacity;
} Matches;

/* Adds the matches in order of place, and then of motif. False if memory ran out. */
bool find_motifs(const Motifs *motifs, const uint8_t *text, size_t size, Matches *matches);

#endif
