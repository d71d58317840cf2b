/* Undoes escapes. JSON, key=value and access logs share one set: those of JSON, and \xNN. A
 * backslash that starts none of them stays. No text is longer than the way it was written. */
#include "value.h"

#include <stdlib.h>

#define REPLACEMENT_CHARACTER 0xFFFD

uint8_t *buffer_reserve(Buffer *buffer, size_t more)
{
    if (!buffer->failed && (!buffer->bytes || more > buffer->capacity - buffer->size)) {
        size_t capacity = 2 * buffer->size + more + 256;
        uint8_t *grown = realloc(buffer->bytes, capacity);
        if (grown) {
            buffer->bytes = grown;
            buffer->capacity = capacity;
        }
        buffer->failed = !grown;
    }
    return buffer->failed ? NULL : buffer->bytes + buffer->size;
}

void buffer_add(Buffer *buffer, const void *bytes, size_t size)
{
    uint8_t *room = buffer_reserve(buffer, size);
    if (room && size) {
        memcpy(room, bytes, size);
        buffer->size += size;
    }
}

int hex_digit(uint8_t byte)
{
    uint8_t lower = byte | 0x20;
    return is_digit(byte) ? byte - '0' : lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

/* The number in an escape such as \u00e9 at `at`, or -1 if there is no such escape. */
static int32_t hex_escape(const uint8_t *at, const uint8_t *stop, uint8_t letter, int digits)
{
    if (stop - at < 2 + digits || at[0] != '\\' || at[1] != letter)
        return -1;
    int32_t number = 0;
    for (int i = 0; i < digits; i++) {
        int digit = hex_digit(at[2 + i]);
        if (digit < 0)
            return -1;
        number = number * 16 + digit;
    }
    return number;
}

static uint8_t *put_utf8(uint8_t *out, int32_t code)
{
    static const uint8_t lead_bits[] = {0, 0xC0, 0xE0, 0xF0};
    int trailing = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (uint8_t)(lead_bits[trailing] | code >> 6 * trailing);
    while (trailing--)
        *out++ = 0x80 | (code >> 6 * trailing & 0x3F);
    return out;
}

static uint8_t *undo_backslashes(const uint8_t *at, const uint8_t *stop, uint8_t *out)
{
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    while (at < stop) {
        const char *letter;
        int32_t code;
        if (*at != '\\' || at + 1 == stop) {
            *out++ = *at++;
        } else if ((letter = memchr(letters, at[1], sizeof letters - 1))) {
            *out++ = (uint8_t)meanings[letter - letters];
            at += 2;
        } else if ((code = hex_escape(at, stop, 'x', 2)) >= 0) {
            *out++ = (uint8_t)code;
            at += 4;
        } else if ((code = hex_escape(at, stop, 'u', 4)) >= 0) {
            at += 6;
            int32_t low = hex_escape(at, stop, 'u', 4);
            if ((code & 0xFC00) == 0xD800 && (low & 0xFC00) == 0xDC00) {
                code = 0x10000 + ((code & 0x3FF) << 10) + (low & 0x3FF);
                at += 6;
            }
            out = put_utf8(out, code >= 0xD800 && code < 0xE000 ? REPLACEMENT_CHARACTER : code);
        } else {
            *out++ = *at++;
        }
    }
    return out;
}

static uint8_t *undo_cell_quotes(const uint8_t *at, const uint8_t *stop, uint8_t *out)
{
    for (bool is_open = true; at < stop; at++) {
        if (!is_open || *at != '"')
            *out++ = *at;
        else if (at + 1 < stop && at[1] == '"')
            *out++ = *at++;
        else
            is_open = false;
    }
    return out;
}

Slice unescaped_text(Value value, Buffer *scratch)
{
    Slice written = value.written;
    uint8_t *out = buffer_reserve(scratch, slice_size(written));
    if (!out)
        return written;
    return (Slice){out, value.spelling == BACKSLASHED
                            ? undo_backslashes(written.start, written.stop, out)
                            : undo_cell_quotes(written.start, written.stop, out)};
}
