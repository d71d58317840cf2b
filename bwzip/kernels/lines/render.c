#include "render.h"

#include <string.h>

#include "cpu.h"

typedef struct {
    const Page *page;
    char *buffer;
    size_t used;
    bool stopped;
    size_t next_match;
    int64_t number; /* of the line in hand */
} Renderer;

static void flush(Renderer *out)
{
    if (out->used && !out->stopped)
        out->stopped = !out->page->write(out->page->owner, out->buffer, out->used);
    out->used = 0;
}

ALWAYS_INLINE void put(Renderer *out, const char *bytes, size_t size)
{
    while (size) {
        size_t room = RENDER_BUFFER_SIZE - out->used, part = size < room ? size : room;
        memcpy(out->buffer + out->used, bytes, part);
        bytes += part;
        size -= part;
        if ((out->used += part) == RENDER_BUFFER_SIZE)
            flush(out);
    }
}

ALWAYS_INLINE void put_piece(Renderer *out, Piece piece)
{
    put(out, piece.bytes, (size_t)piece.size);
}

ALWAYS_INLINE void put_text(Renderer *out, int64_t start, int64_t stop)
{
    put(out, (const char *)out->page->text.bytes + start, (size_t)(stop - start));
}

static void put_number(Renderer *out, Piece on, uint64_t value, Piece off)
{
    char digits[20], *end = digits + sizeof digits, *first = end;
    do
        *--first = (char)('0' + value % 10);
    while (value /= 10);
    put_piece(out, on);
    put(out, first, (size_t)(end - first));
    put_piece(out, off);
}

static void put_prefix(Renderer *out, const Dress *dress, int64_t at)
{
    put_piece(out, dress->head);
    if (out->page->line >= 0)
        put_number(out, dress->number_on, (uint64_t)out->number, dress->number_off);
    if (out->page->offset >= 0)
        put_number(out, dress->offset_on, (uint64_t)(out->page->offset + at), dress->offset_off);
}

static void put_coloured(Renderer *out, Piece on, Span span, Piece off)
{
    put_piece(out, on);
    put_text(out, span.start, span.stop);
    if (on.size)
        put_piece(out, off);
}

/* The next match that lies within `line`, or NULL. */
static const Span *take_match(Renderer *out, Span line)
{
    Spans matches = out->page->matches;
    while (out->next_match < matches.count && matches.at[out->next_match].stop <= line.stop) {
        const Span *match = &matches.at[out->next_match++];
        if (match->start >= line.start)
            return match;
    }
    return NULL;
}

static void put_matches(Renderer *out, const Dress *dress, Span line)
{
    for (const Span *match; (match = take_match(out, line));) {
        put_prefix(out, dress, match->start);
        put_coloured(out, dress->match_on, *match, dress->off);
        put(out, (const char *)&out->page->text.eol, 1);
    }
}

static void put_line(Renderer *out, const Dress *dress, Span line)
{
    int64_t at = line.start;
    put_prefix(out, dress, at);
    for (const Span *match; (match = take_match(out, line)); at = match->stop) {
        put_piece(out, dress->plain_on);
        put_text(out, at, match->start);
        put_coloured(out, dress->match_on, *match, dress->off);
    }
    if (dress->plain_on.size) {
        int64_t end = line.stop - 1;
        if (end > at && out->page->text.bytes[end - 1] == '\r')
            end--;
        if (end > at) {
            put_coloured(out, dress->plain_on, (Span){at, end}, dress->off);
            at = end;
        }
    }
    put_text(out, at, line.stop);
}

static void put_lines(Renderer *out, Span lines, bool selected)
{
    const Page *page = out->page;
    const Dress *dress = selected ? &page->selected_dress : &page->context_dress;
    if (!dress->head.size && !dress->plain_on.size && page->line < 0 && page->offset < 0 &&
        !page->matches.count && !page->only_matches && !page->on_nul) {
        put_text(out, lines.start, lines.stop);
        return;
    }
    for (Span line = {0, lines.start}; line.stop < lines.stop && !out->stopped; out->number++) {
        line = (Span){line.stop, line_stop(page->text, line.stop)};
        if (selected && page->on_nul &&
            memchr(page->text.bytes + line.start, 0, (size_t)(line.stop - line.start))) {
            flush(out);
            out->stopped = out->stopped || !page->on_nul(page->owner);
        } else if (page->only_matches) {
            put_matches(out, dress, line);
        } else {
            put_line(out, dress, line);
        }
    }
}

bool render_page(const Page *page, char buffer[RENDER_BUFFER_SIZE])
{
    Renderer out = {.page = page, .buffer = buffer, .number = page->line};
    size_t next = 0; /* the first selected run that does not end before `at` */
    int64_t at = 0;
    for (size_t i = 0; i < page->shown.count && !out.stopped; i++) {
        Span shown = page->shown.at[i];
        if (i)
            put_piece(&out, page->separator);
        if (page->line >= 0)
            out.number += count_line_ends(page->text, at, shown.start);
        for (at = shown.start; at < shown.stop;) {
            while (next < page->selected.count && page->selected.at[next].stop <= at)
                next++;
            Span run = {shown.stop, shown.stop};
            if (next < page->selected.count)
                run = page->selected.at[next];
            bool selected = run.start <= at;
            int64_t stop = selected ? run.stop : run.start;
            stop = stop < shown.stop ? stop : shown.stop;
            put_lines(&out, (Span){at, stop}, selected);
            at = stop;
        }
    }
    flush(&out);
    return !out.stopped;
}
