/* Work on marks: the places in a text from which a time holds. See ../_logs.pyi. */
#ifndef BWZIP_MARKS_H
#define BWZIP_MARKS_H

#include "records.h"

#define NO_TIME INT64_MIN

typedef struct {
    int64_t start, time;
} Mark;

typedef struct {
    const Mark *at;
    size_t count;
} Marks;

void spans_in_range(Marks marks, int64_t size, int64_t since, int64_t until, SpanList *runs);

/* The lines at which the marks stand. */
void marked_lines(Text text, Marks marks, SpanList *runs);

/* Gives the number of lines in the spans, or of spans, and writes their times unless `out` is NULL.
 */
size_t times_of_spans(Text text, Marks marks, Spans spans, bool by_line, int64_t *out);

#endif
