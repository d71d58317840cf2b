/* Decides which lines start an entry, and so have a time of their own. See ../_logs.pyi. */
#ifndef BWZIP_ENTRIES_H
#define BWZIP_ENTRIES_H

#include "finding.h"
#include "records.h"

#define NO_VALUE INT64_MIN

/* The tag of an entry whose stamp lies outside the lines at hand. */
enum { UNKNOWN_TAG = -1 };

/* All that the lines above tell about the next. */
typedef struct {
    Strictness strictness;
    int64_t yearless; /* the value of the last stamp without a year, or NO_VALUE */
} State;

typedef struct {
    int64_t start;
    Stamp stamp;
} Entry;

/* A growing list. Once memory has run out it is `failed`, and takes no more. */
typedef struct {
    Entry *at;
    size_t count, capacity;
    bool failed;
} EntryList;

/* Goes from each line that starts an entry to the next. */
typedef struct {
    Text text;
    const char *format;
    const uint8_t *stop; /* Lines from here on are only looked ahead at. */
    State state;
    Finding found;
    Strictness tolerated; /* the greatest strictness under which `found` would have counted */
    Strictness lowest;    /* the least under which all the dates so far would have been passed */
    int64_t passed;       /* lines whose date, though not INSET, started no entry */
    int64_t undecided;    /* the first line that depends on lines past the text, or -1 */
} Walk;

Walk begin_walk(Text text, const char *format, int64_t stop, State state);
bool next_entry(Walk *walk);

/* Whether the date that was found last is the first of a run. */
bool starts_run(Walk *walk);

/* Lists the entries that the walk has yet to find, with `base` added to their starts. */
void list_entries(Walk *walk, int64_t base, EntryList *entries);

/* The same for a stretch of lines that were picked out of a file, or with `by_line` for each of its
 * lines alone. UNKNOWN_TAG marks the lines whose time depends on others that are not there. */
void list_entries_apart(Text text, Span stretch, bool by_line, int64_t yearless,
                        EntryList *entries);

/* `values` has the time field of each line of the text, or nothing, and a NUL after each. */
void list_entries_by_field(Text text, Text values, State *state, EntryList *entries);

#endif
