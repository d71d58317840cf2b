#include "survey.h"

#include "crc32c.h"
#include "unaligned.h"

/* Small enough that every pass after the first finds it in the cache. */
#define STRETCH (16 << 10)
#define HIGH_BITS 0x8080808080808080ull

size_t count_newlines(const uint8_t *text, size_t size)
{
    size_t total = 0, i = 0;
    /* A one-byte count lets the compiler keep a vector of them. */
    for (; i + 240 <= size; i += 240) {
        uint8_t count = 0;
        for (size_t k = 0; k < 240; k++)
            count += text[i + k] == '\n';
        total += count;
    }
    for (; i < size; i++)
        total += text[i] == '\n';
    return total;
}

size_t measure_lines(const uint8_t *text, size_t size, size_t lines)
{
    const size_t stride = 240;
    size_t at = 0;
    for (size_t found; at + stride <= size; at += stride, lines -= found) {
        if ((found = count_newlines(text + at, stride)) >= lines)
            break;
    }
    for (; lines; at++)
        lines -= text[at] == '\n';
    return at;
}

static bool is_ascii(const uint8_t *text, size_t size)
{
    uint8_t seen = 0;
    for (size_t i = 0; i < size; i++)
        seen |= text[i];
    return seen < 0x80;
}

/* The length of the character that starts with a byte above 127, or 0 if it is not one: overlong
 * forms, surrogates and values past U+10FFFF are not. */
static size_t character_size(const uint8_t *text, size_t left)
{
    uint8_t lead = text[0];
    size_t size = lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF5 ? 4 : 0;
    if (!size || size > left)
        return 0;
    uint8_t least = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    uint8_t most = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    for (size_t i = 1; i < size; i++, least = 0x80, most = 0xBF) {
        if (text[i] < least || text[i] > most)
            return 0;
    }
    return size;
}

/* Checks the characters that start from *at up to `stop`, and moves *at past them. */
static bool is_utf8(const uint8_t *text, size_t size, size_t *at, size_t stop)
{
    size_t i = *at;
    while (i < stop) {
        size_t step = i + 8 <= size && !(load_le64(text + i) & HIGH_BITS) ? 8
                      : text[i] < 0x80 ? 1
                                       : character_size(text + i, size - i);
        if (!step)
            return false;
        i += step;
    }
    *at = i;
    return true;
}

static uint32_t end_flags(const uint8_t *text, size_t size)
{
    return (size && text[size - 1] != '\n' ? ENDS_MID_LINE : 0) |
           (size >= 3 && !memcmp(text, "\xEF\xBB\xBF", 3) ? UTF8_BOM : 0) |
           (size >= 2 && !memcmp(text, "\xFF\xFE", 2) ? UTF16LE_BOM : 0) |
           (size >= 2 && !memcmp(text, "\xFE\xFF", 2) ? UTF16BE_BOM : 0);
}

Survey survey_text(const uint8_t *text, size_t size)
{
    Survey survey = {0, end_flags(text, size), 0, -1};
    size_t checked = 0;
    for (size_t first = 0; first < size; first += STRETCH) {
        const uint8_t *part = text + first, *nul;
        size_t length = size - first < STRETCH ? size - first : STRETCH;
        survey.crc = crc32c(survey.crc, part, length);
        survey.newlines += count_newlines(part, length);
        if (survey.first_nul < 0 && (nul = memchr(part, 0, length)))
            survey.first_nul = nul - text;
        if (!(survey.flags & HAS_CR) && memchr(part, '\r', length))
            survey.flags |= HAS_CR;
        if (survey.flags & NOT_UTF8 || is_ascii(part, length))
            checked = first + length;
        else
            survey.flags |=
                is_utf8(text, size, &checked, first + length) ? NON_ASCII : NON_ASCII | NOT_UTF8;
    }
    return survey;
}
