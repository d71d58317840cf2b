/* Timestamps in a format that the user gave. */
#ifndef BWZIP_FORMAT_H
#define BWZIP_FORMAT_H

#include "stamp.h"

/* The length bounds the depth of the recursion. */
enum { MAX_FORMAT_SIZE = 256 };

/* Finds the next match of a strptime format, in any line from *at on, and sets *at to its start.
 *
 * The format holds only the directives Y y m d j H I M S f s p b a z Z and %, each at most once if
 * it is to be quick. Another directive matches nothing. A space stands for any run of blanks. */
bool find_formatted(const Text *text, const char *format, int64_t *at, Stamp *stamp);

#endif
