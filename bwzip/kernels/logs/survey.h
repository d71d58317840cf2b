/* What the note of times says of a block. docs/format-times.md describes each field. */
#ifndef BWZIP_SURVEY_H
#define BWZIP_SURVEY_H

#include "entries.h"

enum { MOST_ROWS = 16, LONGEST_KEY = 8 };

typedef struct {
    int64_t tag, count, least, greatest;
} Row;

/* A row for each tag. It `is_full` if some tag found no room. */
typedef struct {
    Row rows[MOST_ROWS];
    int count;
    bool is_full;
} Table;

typedef struct {
    Table table;
    int64_t first_start, entries, passed;
    Stamp first, last;
    int64_t first_yearless;
    /* The rest is exact if the strictness before the block is from `lowest` to `highest`. */
    Strictness lowest, highest;
    State after;
    /* If `joint` is not 0, all stamps are ISO with that byte before the clock, and follow `lead`.
     */
    uint8_t joint, lead[LONGEST_KEY];
    int lead_size;
} Survey;

/* Counts a stamp. A NUMBERED one is also counted in each order in which it is a date. */
void add_to_table(Table *table, Stamp stamp);

void survey_block(Text text, Survey *survey);

#endif
