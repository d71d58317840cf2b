/* Turns a page into grep's output, or into JSON Lines. ../_lines.pyi describes the parts. */
#ifndef BWZIP_RENDER_H
#define BWZIP_RENDER_H

#include "page.h"

/* What is printed round the parts of a line. `head` is the file's name with its separator. Each
 * `_on` starts a colour, `number_off` and `offset_off` include a separator, and `off` ends one. */
typedef struct {
    String head, number_on, number_off, offset_on, offset_off, plain_on, match_on, off;
} Affixes;

typedef struct {
    Affixes context, selected;
    String separator;
    bool numbers, offsets, only_matches;
    bool (*on_nul)(void *owner); /* may be NULL; returns false to stop the printing */
} GrepFormat;

/* Each is the start of an object, up to the fields of its line. */
typedef struct {
    String context_head, selected_head;
} JsonFormat;

void render_grep(Pen *pen, const GrepFormat *format);
void render_json(Pen *pen, const JsonFormat *format);

/* "key": "text", and "key_base64" as well if the text is not UTF-8. */
void put_json_field(Pen *pen, String key, Text text);

#endif
