#define _GNU_SOURCE /* memrchr */
#include "spans.h"

#include <stdlib.h>
#include <string.h>

void offsets_add(Offsets *list, int64_t value)
{
    if (list->count == list->capacity) {
        size_t capacity = list->capacity ? 2 * list->capacity : 64;
        int64_t *values = list->failed ? NULL : realloc(list->values, capacity * sizeof *values);
        if (!values) {
            list->failed = true;
            return;
        }
        list->values = values;
        list->capacity = capacity;
    }
    list->values[list->count++] = value;
}

void offsets_add_span(Offsets *list, int64_t start, int64_t stop)
{
    offsets_add(list, start);
    offsets_add(list, stop);
}

void offsets_add_run(Offsets *list, int64_t start, int64_t stop)
{
    int64_t *last_stop = list->count ? &list->values[list->count - 1] : NULL;
    if (!last_stop || *last_stop < start)
        offsets_add_span(list, start, stop);
    else if (*last_stop < stop)
        *last_stop = stop;
}

int64_t line_start(Text text, int64_t floor, int64_t at)
{
#ifdef __GLIBC__
    const uint8_t *end = memrchr(text.bytes + floor, text.eol, (size_t)(at - floor));
    return end ? end - text.bytes + 1 : floor;
#else
    while (at > floor && text.bytes[at - 1] != text.eol)
        at--;
    return at;
#endif
}

int64_t line_stop(Text text, int64_t at)
{
    const uint8_t *end = memchr(text.bytes + at, text.eol, (size_t)(text.size - at));
    return end ? end - text.bytes + 1 : text.size;
}

int64_t count_line_ends(Text text, int64_t start, int64_t stop)
{
    /* A count that fits a byte lets the compiler use a vector lane for each byte of text. */
    enum { STRIDE = 224 };
    int64_t total = 0;
    for (; stop - start >= STRIDE; start += STRIDE) {
        uint8_t count = 0;
        for (int i = 0; i < STRIDE; i++)
            count += text.bytes[start + i] == text.eol;
        total += count;
    }
    uint8_t count = 0;
    for (; start < stop; start++)
        count += text.bytes[start] == text.eol;
    return total + count;
}

int64_t lines_forward(Text text, int64_t at, int64_t lines, int64_t ceiling)
{
    for (; lines > 0 && at < ceiling; lines--)
        at = line_stop(text, at);
    return at;
}

int64_t lines_back(Text text, int64_t at, int64_t lines, int64_t floor)
{
    for (; lines > 0 && at > floor; lines--)
        at = line_start(text, floor, at - 1);
    return at;
}

void widen_runs(Text text, Spans runs, int64_t before, int64_t after, int64_t owed, Offsets *out)
{
    /* Each reach stops at the neighbouring run, so a huge context still reads the text once. */
    int64_t covered = lines_forward(text, 0, owed, runs.count ? runs.at[0].start : text.size);
    if (covered)
        offsets_add_run(out, 0, covered);
    for (size_t i = 0; i < runs.count; i++) {
        int64_t next = i + 1 < runs.count ? runs.at[i + 1].start : text.size;
        int64_t start = lines_back(text, runs.at[i].start, before, covered);
        covered = lines_forward(text, runs.at[i].stop, after, next);
        offsets_add_run(out, start, covered);
    }
}

void scatter_spans(Spans inner, Spans runs, Offsets *out)
{
    size_t run = 0;
    int64_t base = 0; /* where `run` starts in the gathered text */
    for (size_t i = 0; i < inner.count; i++) {
        int64_t start = inner.at[i].start;
        while (start < inner.at[i].stop && run < runs.count) {
            int64_t limit = base + runs.at[run].stop - runs.at[run].start;
            if (start >= limit) {
                base = limit;
                run++;
                continue;
            }
            int64_t stop = inner.at[i].stop < limit ? inner.at[i].stop : limit;
            int64_t shift = runs.at[run].start - base;
            offsets_add_span(out, start + shift, stop + shift);
            start = stop;
        }
    }
}
