#define _GNU_SOURCE /* memrchr */
#include "spans.h"

#include <stdlib.h>
#include <string.h>

#include "utf8.h"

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
    enum { STRIDE = 7 * 32 }; /* The most whole vectors of 32 bytes whose count fits. */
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

static int64_t min64(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t max64(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* The stretch that holds `at`. `*place` becomes its number, and only moves forwards. */
static Span stretch_round(Text text, Places places, size_t *place, int64_t at)
{
    while (*place + 1 < places.count && places.at[*place + 1].at <= at)
        ++*place;
    return (Span){places.at[*place].at,
                  *place + 1 < places.count ? places.at[*place + 1].at : text.size};
}

void widen_runs(Text text, Spans runs, Reach reach, Places places, Offsets *out)
{
    /* Context stops at the end of its stretch. It also stops at the neighbouring run, so that a
     * huge context still reads the text only once. */
    size_t place = 0;
    int64_t ceiling = runs.count ? runs.at[0].start : text.size;
    ceiling = min64(ceiling, stretch_round(text, places, &place, 0).stop);
    int64_t covered = lines_forward(text, 0, reach.owed, ceiling);
    if (covered)
        offsets_add_run(out, 0, covered);
    for (size_t i = 0; i < runs.count; i++) {
        Span run = runs.at[i];
        int64_t floor = max64(covered, stretch_round(text, places, &place, run.start).start);
        ceiling = i + 1 < runs.count ? runs.at[i + 1].start : text.size;
        ceiling = min64(ceiling, stretch_round(text, places, &place, run.stop - 1).stop);
        covered = lines_forward(text, run.stop, reach.after, ceiling);
        offsets_add_run(out, lines_back(text, run.start, reach.before, floor), covered);
    }
}

void place_each_line(Text text, Spans runs, Places places, Offsets *out)
{
    size_t place = 0;
    int64_t counted = 0, line = places.at[0].line; /* `line` lines come before `counted` */
    for (size_t i = 0; i < runs.count; i++) {
        for (int64_t at = runs.at[i].start; at < runs.at[i].stop; at = counted, line++) {
            if (stretch_round(text, places, &place, at).start >= counted) {
                counted = places.at[place].at;
                line = places.at[place].line;
            }
            line += count_line_ends(text, counted, at);
            Place first = places.at[place];
            offsets_add(out, at);
            offsets_add(out, first.line < 0 ? -1 : line);
            offsets_add(out, first.offset < 0 ? -1 : first.offset + at - first.at);
            counted = line_stop(text, at);
        }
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

void intersect_runs(Spans first, Spans second, Offsets *out)
{
    for (size_t i = 0, j = 0; i < first.count && j < second.count;) {
        int64_t start = max64(first.at[i].start, second.at[j].start);
        int64_t stop = min64(first.at[i].stop, second.at[j].stop);
        if (start < stop)
            offsets_add_run(out, start, stop);
        if (first.at[i].stop == stop)
            i++;
        else
            j++;
    }
}

void lines_of_spans(Text text, Spans spans, Offsets *out)
{
    int64_t covered = 0;
    for (size_t i = 0; i < spans.count; i++) {
        int64_t last = max64(spans.at[i].start, spans.at[i].stop - 1);
        if (last < covered || last == text.size)
            continue;
        int64_t start = line_start(text, covered, max64(covered, spans.at[i].start));
        covered = line_stop(text, last);
        offsets_add_run(out, start, covered);
    }
}

void content_spans(Text text, bool drops_cr, bool drops_marks, Offsets *out)
{
    enum { MARK_SIZE = 3 };
    int64_t kept = 0; /* where the span in hand starts */
    for (int64_t start = 0, stop; start < text.size; start = stop) {
        stop = line_stop(text, start);
        if (drops_marks && stop - start > MARK_SIZE &&
            !memcmp(text.bytes + start, "\xEF\xBB\xBF", MARK_SIZE)) {
            if (kept < start)
                offsets_add_span(out, kept, start);
            kept = start + MARK_SIZE;
        }
        if (drops_cr && stop - start >= 2 && text.bytes[stop - 2] == '\r' && kept <= stop - 2) {
            if (kept < stop - 2)
                offsets_add_span(out, kept, stop - 2);
            kept = stop - 1;
        }
    }
    if (kept < text.size)
        offsets_add_span(out, kept, text.size);
}
