/* Turns runs of lines into grep's output. ../_lines.pyi describes the parts. */
#ifndef BWZIP_RENDER_H
#define BWZIP_RENDER_H

#include "spans.h"

typedef struct {
    const char *bytes;
    ptrdiff_t size;
} Piece;

typedef struct {
    Piece head, number_on, number_off, offset_on, offset_off, plain_on, match_on, off;
} Dress;

typedef struct {
    Text text;
    Spans shown, selected, matches;
    int64_t line, offset;
    Dress context_dress, selected_dress;
    Piece separator;
    bool only_matches;

    /* Each returns false to stop the rendering. `on_nul` may be NULL. */
    bool (*write)(void *owner, const char *bytes, size_t size);
    bool (*on_nul)(void *owner);
    void *owner;
} Page;

/* As much as a pipe holds. */
enum { RENDER_BUFFER_SIZE = 1 << 16 };

/* False if a callback stopped it. */
bool render_page(const Page *page, char buffer[RENDER_BUFFER_SIZE]);

#endif
