/* The timestamps that bwzip knows without being told. docs/format-times.md lists them.
 *
 * Files hold notes of what this code found, so a change to what it accepts needs a new version of
 * that note.
 */
#ifndef BWZIP_FORMS_H
#define BWZIP_FORMS_H

#include "stamp.h"

typedef enum {
    NO_STAMP,
    STAMP,
    DOUBTFUL /* a date that could have its day or its month first */
} Finding;

/* Finds the next timestamp or doubtful date, in any line, and sets *at to a byte within it. To go
 * on, call it with the byte after that, or with the start of a later line. */
Finding find_known_form(const Text *text, int64_t *at, Stamp *stamp);

#endif
