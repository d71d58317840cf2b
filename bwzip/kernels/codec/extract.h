/* From the index back to text, by walking. */
#ifndef BWZIP_EXTRACT_H
#define BWZIP_EXTRACT_H

#include "locate.h"

/* Fills `text` with the bytes from `start` to `stop`, where start < stop <= text_size. */
Status extract_range(Index *index, uint32_t start, uint32_t stop, uint8_t *text);

/* The offset after the `line`-th LF, which the text has. */
Status find_line_start(Index *index, uint32_t line, uint32_t *offset);

typedef struct {
    Spot start;
    size_t at, size; /* in LineList.text */
} Line;

/* Starts out zeroed. The caller frees `lines` and `text.bytes`, whatever the status. */
typedef struct {
    Line *lines;
    uint32_t count;
    bool placed;
    BitWriter text;
} LineList;

/* The lines in which the spots' rows start, in order. A lone line that touches neither end of the
 * text is placed only if `list->placed` asks for it. */
Status extract_lines(Index *index, const Spot *hits, uint32_t count, uint32_t max_length,
                     LineList *list);

#endif
