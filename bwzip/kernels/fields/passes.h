/* The passes over a text of whole lines. ../_fields.pyi describes what each gives. */
#ifndef BWZIP_FIELDS_PASSES_H
#define BWZIP_FIELDS_PASSES_H

#include "finder.h"
#include "number.h"
#include "span.h"

/* How a field may stand to a test's value. A test is the set of those that pass. */
enum { LESS = 1, EQUAL = 2, GREATER = 4, NO_NUMBER = 8 };

typedef struct {
    int field, outcomes;
    Slice value;
    bool is_numeric, ignores_case;
    Number number;
} Test;

/* A pass stops at the first line with trouble, and leaves it in `line`. */
typedef struct {
    Finder finder;
    Slice text, line;
    Buffer output;
} Pass;

void select_lines(Pass *pass, const Test *tests, size_t test_count);
void list_barred_lines(Pass *pass);
void pick_lines(Pass *pass, Spans selected, Slice column, Spans picked);

/* Writes the column of one field, or else rows. */
#define WHOLE_ROW (-1)
void write_values(Pass *pass, Spans selected, int field);

/* Bit i is set if some line has field i. If any are `sought`, it stops when it has those. */
uint64_t fields_present(Pass *pass, uint64_t sought);

#endif
