/* Passes over the timestamps of a text. ../_logs.pyi says what each one gives. */
#ifndef BWZIP_TIMELINE_H
#define BWZIP_TIMELINE_H

#include "records.h"
#include "stamp.h"

typedef struct {
    int64_t first; /* the start of the first line with a timestamp, or the text's size */
    Stamp last;
    int64_t least[STAMP_KINDS], greatest[STAMP_KINDS];
    int64_t plain, doubtful; /* lines whose leftmost date is a timestamp, and is doubtful */
} Survey;

/* In each of these a NULL `format` stands for the known forms. */

Survey survey_times(Text text, const char *format);

/* `wanted` has, for each kind of stamp, the spans of microseconds that are in range. */
Survey lines_in_range(Text text, const char *format, const Spans wanted[STAMP_KINDS],
                      SpanList *runs);

Survey stamped_lines(Text text, const char *format, SpanList *runs);

#endif
