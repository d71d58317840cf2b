/* Turns a page into grep's output, or into JSON Lines. ../_lines.pyi describes the parts. */
#ifndef BWZIP_RENDER_H
#define BWZIP_RENDER_H

#include "page.h"

typedef struct {
    String head, number_on, number_off, offset_on, offset_off, plain_on, match_on, off;
} Affixes;

typedef struct {
    Affixes context, selected;
    String separator;
    bool numbers, offsets, only_matches;
    bool (*on_nul)(void *owner); /* may be NULL; returns false to stop the printing */
} GrepFormat;

typedef struct {
    String context_head, selected_head;
} JsonFormat;

void render_grep(Pen *pen, const GrepFormat *format);
void render_json(Pen *pen, const JsonFormat *format);

/* "key": "text", and "key_base64" as well if the text is not UTF-8. */
void put_json_field(Pen *pen, String key, Text text);

#endif
