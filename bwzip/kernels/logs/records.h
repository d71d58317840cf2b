/* Arithmetic on spans, for records and for combining selections. See ../_logs.pyi.
 *
 * Callers have checked that spans ascend and lie within their text.
 */
#ifndef BWZIP_RECORDS_H
#define BWZIP_RECORDS_H

#include <stddef.h>

#include "stamp.h"
#include "span.h"

/* A growing list. Once memory has run out it is `failed`, and takes no more. */
typedef struct {
    Span *at;
    size_t count, capacity;
    bool failed;
} SpanList;

typedef enum { OVERLAPPING, APART, STARTING_IN } Relation;

void add_span(SpanList *list, int64_t start, int64_t stop);

/* Like add_span, but joins the span to the last one if they touch. */
void add_run(SpanList *list, int64_t start, int64_t stop);

void cut_records(Text text, Spans first_lines, SpanList *out);
void pick_records(Spans records, Spans runs, Relation relation, SpanList *out);

#endif
