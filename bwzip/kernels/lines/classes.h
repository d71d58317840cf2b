/* The classes of characters beyond ASCII. They are the C library's, as they are in GNU grep. */
#ifndef BWZIP_CLASSES_H
#define BWZIP_CLASSES_H

#include "spans.h"

/* Call this before the others, and not from two threads at once. False if memory ran out. */
bool classes_load(void);

/* The spans of the code points in a class. False if there is no such class. */
bool class_members(const char *name, Offsets *out);

/* Whether the character that starts at `at`, or that stops there, is a letter, a digit or "_". */
bool word_starts_at(Text text, int64_t at, bool utf8);
bool word_stops_at(Text text, int64_t at, bool utf8);

#endif
