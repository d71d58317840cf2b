/* Finds any of a set of strings, in time linear in the text. */
#ifndef BWZIP_LITERALS_H
#define BWZIP_LITERALS_H

#include "spans.h"

typedef enum { ANYWHERE, ASCII_WORD, UTF8_WORD, LINE, CRLF_LINE } Bounds;

typedef struct Literals Literals;

/* Create, add each string (none empty), then seal. NULL or false means that memory ran out. */
Literals *literals_new(bool fold, Bounds bounds);
bool literals_add(Literals *set, const uint8_t *string, size_t size);
bool literals_seal(Literals *set);
void literals_free(Literals *set);

/* These only read a sealed set, so threads may share it. ../_lines.pyi describes them. */
void literals_select(const Literals *set, Text text, Offsets *out);
void literals_spans(const Literals *set, Text text, Spans runs, Batch batch, Offsets *out);

/* Counts the places where a string ends, and lists them too unless `out` is NULL. */
int64_t literals_ends(const Literals *set, Text text, int64_t base, Offsets *out);

#endif
