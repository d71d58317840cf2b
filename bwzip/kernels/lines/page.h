/* What the two forms of output share: the walk over the lines to print, their matches, and a
 * buffer. ../_lines.pyi describes the parts of a page. Callers have checked them. */
#ifndef BWZIP_PAGE_H
#define BWZIP_PAGE_H

#include <string.h>

#include "cpu.h"
#include "spans.h"

typedef struct {
    const char *bytes;
    size_t size;
} String;

#define STRING(literal) ((String){literal, sizeof literal - 1})

/* The lines of one chunk that are to be printed. */
typedef struct {
    Text text;
    Spans shown, selected; /* What is shown and not selected is context. */
    Places places;

    /* Each returns false to stop the printing. After the last batch comes an empty one. */
    bool (*write)(void *owner, const char *bytes, size_t size);
    bool (*next_matches)(void *owner, Spans *batch);
    void *owner;
} Page;

/* As much as a pipe holds. */
enum { PAGE_BUFFER_SIZE = 1 << 16 };

/* The state of printing a page. Start with `page` and `buffer` set, and everything else zero. */
typedef struct {
    const Page *page;
    int64_t number; /* of the line in hand, from 1 */
    int64_t shift;  /* from a place in the text to its offset in the file */
    Spans matches;  /* what is left of the batch */
    bool matches_ended;
    bool stopped; /* A callback has failed, so nothing more is written. */
    size_t used;
    char *buffer; /* PAGE_BUFFER_SIZE bytes, of which `used` wait to be written */
} Pen;

/* Prints lines that follow each other in the file, and adds them to the pen's `number`. */
typedef void PutLines(Pen *pen, const void *format, Span lines, bool selected);

/* Calls `put_lines` for all that is shown, with `separator` wherever lines are left out. */
void put_page(Pen *pen, PutLines *put_lines, const void *format, String separator);

void flush_pen(Pen *pen);
void put_in_parts(Pen *pen, const char *bytes, size_t size);

void put_number(Pen *pen, int64_t value);

/* Fetches the next batch if the last is used up. False if there are no more matches. */
bool has_matches(Pen *pen);

ALWAYS_INLINE void put(Pen *pen, const char *bytes, size_t size)
{
    if (UNLIKELY(size > PAGE_BUFFER_SIZE - pen->used)) {
        put_in_parts(pen, bytes, size);
    } else if (size) {
        memcpy(pen->buffer + pen->used, bytes, size);
        pen->used += size;
    }
}

ALWAYS_INLINE void put_string(Pen *pen, String string)
{
    put(pen, string.bytes, string.size);
}

ALWAYS_INLINE void put_text(Pen *pen, int64_t start, int64_t stop)
{
    put(pen, (const char *)pen->page->text.bytes + start, (size_t)(stop - start));
}

/* Takes the next match that lies within `rest`, and passes over any before it. */
ALWAYS_INLINE bool take_match(Pen *pen, Span rest, Span *match)
{
    while ((pen->matches.count || has_matches(pen)) && pen->matches.at->stop <= rest.stop) {
        *match = *pen->matches.at++;
        pen->matches.count--;
        if (match->start >= rest.start)
            return true;
    }
    return false;
}

#endif
