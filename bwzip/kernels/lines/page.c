/* Walks over the lines of a page, and collects their output in a buffer. page.h has the terms. */
#include "page.h"

void flush_pen(Pen *pen)
{
    if (pen->used && !pen->stopped)
        pen->stopped = !pen->page->write(pen->page->owner, pen->buffer, pen->used);
    pen->used = 0;
}

void put_in_parts(Pen *pen, const char *bytes, size_t size)
{
    while (size) {
        size_t room = PAGE_BUFFER_SIZE - pen->used, part = size < room ? size : room;
        memcpy(pen->buffer + pen->used, bytes, part);
        bytes += part;
        size -= part;
        if ((pen->used += part) == PAGE_BUFFER_SIZE)
            flush_pen(pen);
    }
}

void put_number(Pen *pen, int64_t value)
{
    enum { MOST_DIGITS = 20 };
    /* The digits are written backwards from the middle. The second half is there so that a copy of
     * MOST_DIGITS bytes from the first digit stays within the array. */
    char digits[2 * MOST_DIGITS] = {0}, *end = digits + MOST_DIGITS, *first = end;
    uint64_t rest = (uint64_t)value;
    do
        *--first = (char)('0' + rest % 10);
    while (rest /= 10);
    if (PAGE_BUFFER_SIZE - pen->used < MOST_DIGITS)
        flush_pen(pen);
    memcpy(pen->buffer + pen->used, first, MOST_DIGITS); /* A fixed size compiles to two moves. */
    pen->used += (size_t)(end - first);
}

bool has_matches(Pen *pen)
{
    if (!pen->matches.count && !pen->matches_ended && !pen->stopped) {
        pen->stopped = !pen->page->next_matches(pen->page->owner, &pen->matches);
        pen->matches_ended = !pen->matches.count;
    }
    return pen->matches.count;
}

/* Moves the pen from `from` to the line at `to`. Returns where the stretch of that line stops. */
static int64_t move_pen(Pen *pen, size_t *next_place, int64_t from, int64_t to)
{
    Places places = pen->page->places;
    for (; *next_place < places.count && places.at[*next_place].at <= to; ++*next_place) {
        Place place = places.at[*next_place];
        from = place.at;
        pen->number = place.line + 1;
        pen->shift = place.offset - place.at;
    }
    pen->number += count_line_ends(pen->page->text, from, to);
    return *next_place < places.count ? places.at[*next_place].at : pen->page->text.size;
}

void put_page(Pen *pen, PutLines *put_lines, const void *format, String separator)
{
    const Page *page = pen->page;
    size_t next_place = 0, next_run = 0;
    int64_t printed = 0;
    for (size_t i = 0; i < page->shown.count; i++) {
        Span shown = page->shown.at[i];
        for (int64_t at = shown.start; at < shown.stop && !pen->stopped; at = printed) {
            int64_t expected = pen->number, stop = move_pen(pen, &next_place, printed, at);
            /* Lines were left out, or a new span touches the last, as records do. */
            if (printed && (pen->number != expected || at == shown.start))
                put_string(pen, separator);

            /* Print up to the nearest of three ends: that of the stretch, that of the shown span,
             * and the place where selected lines turn to context or back. */
            while (next_run < page->selected.count && page->selected.at[next_run].stop <= at)
                next_run++;
            Span run = {shown.stop, shown.stop};
            if (next_run < page->selected.count)
                run = page->selected.at[next_run];
            bool selected = run.start <= at;
            int64_t change = selected ? run.stop : run.start;

            stop = stop < change ? stop : change;
            printed = stop < shown.stop ? stop : shown.stop;
            put_lines(pen, format, (Span){at, printed}, selected);
        }
    }
    flush_pen(pen);
}
