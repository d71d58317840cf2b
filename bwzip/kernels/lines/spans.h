/* Lists of offsets, and the line arithmetic on them. ../_lines.pyi says what spans are.
 * A *run* is a span of whole lines that touches no other.
 *
 * Callers have checked that spans ascend and lie within their text. A text need not end in `eol`.
 */
#ifndef BWZIP_SPANS_H
#define BWZIP_SPANS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include "span.h"

typedef struct {
    const uint8_t *bytes;
    int64_t size;
    uint8_t eol;
} Text;

/* The start of a *stretch*. From `at` on, the text's lines follow each other in the file, after so
 * many lines and bytes. */
typedef struct {
    int64_t at, line, offset;
} Place;

/* They ascend from 0, and there is at least one. */
typedef struct {
    const Place *at;
    size_t count;
} Places;

/* A growing list. Once memory has run out it is `failed`, and takes no more. */
typedef struct {
    int64_t *values;
    size_t count, capacity;
    bool failed;
} Offsets;

void offsets_add(Offsets *list, int64_t value);
void offsets_add_span(Offsets *list, int64_t start, int64_t stop);

/* Like offsets_add_span, but joins the span to the last one if they touch or overlap. */
void offsets_add_run(Offsets *list, int64_t start, int64_t stop);

/* The start of the line that holds `at`, but no less than `floor`. */
int64_t line_start(Text text, int64_t floor, int64_t at);

/* The offset after the line that holds `at`. */
int64_t line_stop(Text text, int64_t at);

int64_t count_line_ends(Text text, int64_t start, int64_t stop);

/* The offset that many lines after or before `at`, which starts a line, but not past the limit. */
int64_t lines_forward(Text text, int64_t at, int64_t lines, int64_t ceiling);
int64_t lines_back(Text text, int64_t at, int64_t lines, int64_t floor);

/* Which matches to find: no more than `most`, from `start` on. */
typedef struct {
    long long start, most;
} Batch;

/* Lines of context. The first `owed` lines of the text follow a selected line of an earlier one. */
typedef struct {
    int64_t before, after, owed;
} Reach;

/* In ../_lines.pyi these are widen, place_lines, scatter, intersect, lines_of and content. */
void widen_runs(Text text, Spans runs, Reach reach, Places places, Offsets *out);
void place_each_line(Text text, Spans runs, Places places, Offsets *out);
void scatter_spans(Spans inner, Spans runs, Offsets *out);
void intersect_runs(Spans first, Spans second, Offsets *out);
void lines_of_spans(Text text, Spans spans, Offsets *out);
void content_spans(Text text, bool drops_cr, bool drops_marks, Offsets *out);

#endif
