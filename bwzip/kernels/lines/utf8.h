/* Reads UTF-8 as Python's "surrogateescape" does: a byte that is no part of a character stands
 * alone, with the code ESCAPED_BYTES plus its value. */
#ifndef BWZIP_UTF8_H
#define BWZIP_UTF8_H

#include "cpu.h"
#include "spans.h"

enum { CODE_POINTS = 0x110000, ESCAPED_BYTES = 0xDC00, LONGEST_CHARACTER = 4 };

typedef struct {
    uint32_t code;
    int size;
} Character;

ALWAYS_INLINE bool is_continuation(uint8_t byte)
{
    return (byte & 0xC0) == 0x80;
}

ALWAYS_INLINE bool is_escaped_byte(Character character)
{
    return character.size == 1 && character.code >= 0x80;
}

/* The size of the character that a byte beyond ASCII would start. */
ALWAYS_INLINE int promised_size(uint8_t lead)
{
    return lead < 0xC2 || lead > 0xF4 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
}

/* How many of those bytes are there. Overlong forms and surrogates fail at the second. */
ALWAYS_INLINE int sound_size(Text text, int64_t at)
{
    const uint8_t *bytes = text.bytes + at;
    int promised = promised_size(bytes[0]), size = 1;
    uint8_t least = bytes[0] == 0xE0 ? 0xA0 : bytes[0] == 0xF0 ? 0x90 : 0x80;
    uint8_t most = bytes[0] == 0xED ? 0x9F : bytes[0] == 0xF4 ? 0x8F : 0xBF;
    while (size < promised && size < text.size - at && bytes[size] >= least &&
           bytes[size] <= most) {
        size++;
        least = 0x80;
        most = 0xBF;
    }
    return size;
}

/* The character that starts at `at`, which is less than the text's size. */
ALWAYS_INLINE Character character_at(Text text, int64_t at)
{
    const uint8_t *bytes = text.bytes + at;
    if (bytes[0] < 0x80)
        return (Character){bytes[0], 1};
    int size = promised_size(bytes[0]);
    if (size == 2 && at + 1 < text.size && is_continuation(bytes[1]))
        return (Character){(bytes[0] & 0x1Fu) << 6 | (bytes[1] & 0x3F), 2};
    if (size == 1 || sound_size(text, at) < size)
        return (Character){ESCAPED_BYTES + bytes[0], 1};
    uint32_t code = bytes[0] & (0x7Fu >> size);
    for (int i = 1; i < size; i++)
        code = code << 6 | (bytes[i] & 0x3F);
    return (Character){code, size};
}

/* The character that stops at `at`, which is more than 0. */
ALWAYS_INLINE Character character_before(Text text, int64_t at)
{
    int64_t lead = at - 1;
    uint8_t last = text.bytes[lead];
    while (lead > 0 && at - lead < LONGEST_CHARACTER && is_continuation(text.bytes[lead]))
        lead--;
    Character whole = character_at(text, lead);
    return whole.size == at - lead ? whole : (Character){ESCAPED_BYTES + last, 1};
}

#endif
