/* Finds the one date of each line that could be its stamp. */
#ifndef BWZIP_FINDING_H
#define BWZIP_FINDING_H

#include "forms.h"
#include "standing.h"

typedef struct {
    const uint8_t *line, *stop; /* `stop` is past the line's end */
    const uint8_t *date;
    Standing standing;
    Reading reading;
} Finding;

/* Finds the next line with a date, from the start of a line at `from`. A NULL `format` stands for
 * the known forms. */
bool find_dated_line(const Text *text, const char *format, const uint8_t *from, Finding *found);

#endif
