#include "marks.h"

#include <string.h>

static int64_t stop_of_line(Text text, int64_t at)
{
    const uint8_t *last = memchr(text.bytes + at, text.eol, text.size - at);
    return last ? last + 1 - text.bytes : text.size;
}

void spans_in_range(Marks marks, int64_t size, int64_t since, int64_t until, SpanList *runs)
{
    for (size_t i = 0; i < marks.count; i++) {
        int64_t time = marks.at[i].time;
        if (time != NO_TIME && since <= time && time < until)
            add_run(runs, marks.at[i].start, i + 1 < marks.count ? marks.at[i + 1].start : size);
    }
}

void marked_lines(Text text, Marks marks, SpanList *runs)
{
    for (size_t i = 0; i < marks.count; i++)
        add_run(runs, marks.at[i].start, stop_of_line(text, marks.at[i].start));
}

size_t times_of_spans(Text text, Marks marks, Spans spans, bool by_line, int64_t *out)
{
    size_t count = 0, passed = 0; /* the marks that stand at or before the line */
    for (size_t i = 0; i < spans.count; i++) {
        Span span = spans.at[i];
        for (int64_t at = span.start; at < span.stop; count++) {
            while (out && passed < marks.count && marks.at[passed].start <= at)
                passed++;
            if (out)
                out[count] = passed ? marks.at[passed - 1].time : NO_TIME;
            at = by_line ? stop_of_line(text, at) : span.stop;
        }
    }
    return count;
}
