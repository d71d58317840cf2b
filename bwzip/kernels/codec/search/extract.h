/* From offsets and line numbers to text, by walking. */
#ifndef BWZIP_EXTRACT_H
#define BWZIP_EXTRACT_H

#include "locate.h"

/* Fills `text` with the bytes from `start` to `stop`, where start < stop <= text_size. */
Status extract_range(Stepper *stepper, uint32_t start, uint32_t stop, uint8_t *text);

/* The offset after the `line`-th LF, which the text has. */
Status find_line_start(Stepper *stepper, uint32_t line, uint32_t *offset);

#endif
