#include "records.h"

#include <stdlib.h>
#include <string.h>

void add_span(SpanList *list, int64_t start, int64_t stop)
{
    if (list->count == list->capacity && !list->failed) {
        size_t capacity = list->capacity ? 2 * list->capacity : 64;
        Span *grown = realloc(list->at, capacity * sizeof *grown);
        if (grown)
            list->at = grown, list->capacity = capacity;
        list->failed = !grown;
    }
    if (!list->failed && start < stop)
        list->at[list->count++] = (Span){start, stop};
}

void add_run(SpanList *list, int64_t start, int64_t stop)
{
    if (list->count && list->at[list->count - 1].stop == start && start < stop)
        list->at[list->count - 1].stop = stop;
    else
        add_span(list, start, stop);
}

void cut_records(Text text, Spans first_lines, SpanList *out)
{
    int64_t open = 0;
    for (size_t i = 0; i < first_lines.count; i++) {
        for (int64_t at = first_lines.at[i].start, stop = first_lines.at[i].stop; at < stop;) {
            add_span(out, open, at);
            open = at;
            const uint8_t *end = memchr(text.bytes + at, text.eol, stop - at);
            at = end ? end + 1 - text.bytes : stop;
        }
    }
    add_span(out, open, text.size);
}

void pick_records(Spans records, Spans runs, Relation relation, SpanList *out)
{
    size_t next = 0; /* the first run that ends after the record's start */
    for (size_t i = 0; i < records.count; i++) {
        Span record = records.at[i];
        while (next < runs.count && runs.at[next].stop <= record.start)
            next++;
        int64_t reach = relation == STARTING_IN ? record.start + 1 : record.stop;
        bool meets = next < runs.count && runs.at[next].start < reach;
        if (meets != (relation == APART))
            add_span(out, record.start, record.stop);
    }
}
