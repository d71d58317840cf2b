/* Facts about plain text. */
#ifndef BWZIP_SURVEY_H
#define BWZIP_SURVEY_H

#include "format.h"

enum {
    ENDS_MID_LINE = 1,
    HAS_CR = 2,
    NON_ASCII = 4,
    NOT_UTF8 = 8,
    UTF8_BOM = 16,
    UTF16LE_BOM = 32,
    UTF16BE_BOM = 64,
};

typedef struct {
    uint32_t crc, flags;
    size_t newlines;
    ptrdiff_t first_nul;
} Survey;

Survey survey_text(const uint8_t *text, size_t size);
size_t count_newlines(const uint8_t *text, size_t size);

/* The size of the first `lines` lines, which the text has, with their LFs. */
size_t measure_lines(const uint8_t *text, size_t size, size_t lines);

#endif
