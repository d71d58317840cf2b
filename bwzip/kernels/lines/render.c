/* Prints lines as GNU grep does, down to where it puts the codes for colours. */
#include "render.h"

/* What goes before a line, or before a match that is printed alone. */
static void put_prefix(Pen *pen, const GrepFormat *format, const Affixes *affixes, int64_t start)
{
    put_string(pen, affixes->head);
    if (format->numbers) {
        put_string(pen, affixes->number_on);
        put_number(pen, pen->number);
        put_string(pen, affixes->number_off);
    }
    if (format->offsets) {
        put_string(pen, affixes->offset_on);
        put_number(pen, pen->shift + start);
        put_string(pen, affixes->offset_off);
    }
}

ALWAYS_INLINE void put_coloured(Pen *pen, String on, Span span, String off)
{
    put_string(pen, on);
    put_text(pen, span.start, span.stop);
    if (on.size)
        put_string(pen, off);
}

static void put_matches(Pen *pen, const GrepFormat *format, const Affixes *affixes, Span line)
{
    for (Span match; take_match(pen, line, &match);) {
        put_prefix(pen, format, affixes, match.start);
        put_coloured(pen, affixes->match_on, match, affixes->off);
        put(pen, (const char *)&pen->page->text.eol, 1);
    }
}

static void put_line(Pen *pen, const GrepFormat *format, const Affixes *affixes, Span rest)
{
    put_prefix(pen, format, affixes, rest.start);
    for (Span match; take_match(pen, rest, &match); rest.start = match.stop) {
        put_string(pen, affixes->plain_on);
        put_text(pen, rest.start, match.start);
        put_coloured(pen, affixes->match_on, match, affixes->off);
    }
    if (affixes->plain_on.size) { /* The colour of the line ends before its CR and LF. */
        int64_t end = rest.stop - 1;
        if (end > rest.start && pen->page->text.bytes[end - 1] == '\r')
            end--;
        if (end > rest.start) {
            put_coloured(pen, affixes->plain_on, (Span){rest.start, end}, affixes->off);
            rest.start = end;
        }
    }
    put_text(pen, rest.start, rest.stop);
}

static void put_lines(Pen *pen, const void *grep_format, Span lines, bool selected)
{
    const GrepFormat *format = grep_format;
    const Affixes *affixes = selected ? &format->selected : &format->context;
    Text text = pen->page->text;
    /* Lines that need no decoration are copied all at once. */
    if (!affixes->head.size && !affixes->plain_on.size && !format->numbers && !format->offsets &&
        !format->only_matches && !format->on_nul && !has_matches(pen)) {
        put_text(pen, lines.start, lines.stop);
        pen->number += count_line_ends(text, lines.start, lines.stop);
        return;
    }
    for (Span line = {0, lines.start}; line.stop < lines.stop && !pen->stopped; pen->number++) {
        line = (Span){line.stop, line_stop(text, line.stop)};
        if (selected && format->on_nul &&
            memchr(text.bytes + line.start, 0, (size_t)(line.stop - line.start))) {
            flush_pen(pen);
            pen->stopped = pen->stopped || !format->on_nul(pen->page->owner);
        } else if (format->only_matches) {
            put_matches(pen, format, affixes, line);
        } else {
            put_line(pen, format, affixes, line);
        }
    }
}

void render_grep(Pen *pen, const GrepFormat *format)
{
    put_page(pen, put_lines, format, format->separator);
}
