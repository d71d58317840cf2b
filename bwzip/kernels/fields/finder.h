/* Finds the values of some named fields in one line. docs/fields.md states the rules.
 *
 *   line.c    a line that describes itself: an access log's entry, key=value pairs, a JSON object
 *   json.c    checks an object, and reports its members
 *   table.c   a row of CSV or TSV, whose columns the caller has matched to the names
 */
#ifndef BWZIP_FIELDS_FINDER_H
#define BWZIP_FIELDS_FINDER_H

#include "value.h"

#define MAX_FIELDS 64
#define MAX_NESTING 512

/* Why a line cannot be read rightly. */
typedef enum { NO_TROUBLE, TOO_DEEP, OPEN_QUOTE, COMMA_IN_NUMBER, OTHER_COLUMNS } Trouble;

typedef struct {
    uint8_t delimiter; /* 0 if the input is no table */
    bool is_zeek;      /* then quotes mean nothing, and lines that start with # are no rows */
    bool trims;        /* whether blanks round a cell are padding */
    int columns[MAX_FIELDS], last_column; /* a name that is no column has -1 */
    const Slice *headings;                /* the header, and the titles above it */
    size_t heading_count;
} Table;

/* What to look for. It does not change, so threads can share it. */
typedef struct {
    Slice names[MAX_FIELDS];
    int count;
    /* Bit i of entry n % 64 is set if name i has n bytes, which rules out most keys at once. */
    uint64_t names_by_size[64];
    bool has_dotted_name;
    Table table;
    uint8_t eol;
} Wanted;

/* One thread's work. It starts out zeroed but for `wanted`, and its owner frees `scratch`. */
typedef struct {
    const Wanted *wanted;
    Value values[MAX_FIELDS];
    Buffer scratch;
    Buffer *keys; /* if not NULL, every key is added to it, with an LF */
    Trouble trouble;
} Finder;

static inline void note_field(Finder *finder, Value *values, Slice key, Value value)
{
    const Wanted *wanted = finder->wanted;
    for (uint64_t left = wanted->names_by_size[slice_size(key) % 64]; left; left &= left - 1) {
        int field = __builtin_ctzll(left);
        if (slices_equal(key, wanted->names[field]))
            values[field] = value;
    }
    if (finder->keys) {
        buffer_add(finder->keys, key.start, slice_size(key));
        buffer_add(finder->keys, "\n", 1);
    }
}

/* These add to `finder->values`. A line comes without its end, its CR and a byte-order mark. */
void find_in_line(Finder *finder, Slice line);
void find_in_row(Finder *finder, Slice line);

/* Does nothing and returns false unless the text is one object, with only white space after it. */
bool find_in_object(Finder *finder, Slice text);

/* Reads the cell at `at`. Returns the delimiter after it or `stop`, or NULL if its quote is open.
 */
const uint8_t *read_cell(const Table *table, const uint8_t *at, const uint8_t *stop, Value *cell);

/* False for headings, comments and rows with nothing in them. */
bool is_row(const Table *table, Slice line);

/* What keeps a table from being read line by line with one header, if this line shows it. */
Trouble trouble_in_table(const Table *table, Slice line);

#endif
