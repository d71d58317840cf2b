/* Prints lines as JSON objects. docs/grep.md lists the fields. */
#include "render.h"
#include "utf8.h"

/* Controls, and the characters that break a line or change its direction on a screen. */
static bool needs_escape(uint32_t code)
{
    return code < 0x20 || code == '"' || code == '\\' || (code >= 0x7F && code <= 0x9F) ||
           code == 0x61C || code == 0x200E || code == 0x200F ||
           (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

static void put_escape(Pen *pen, uint32_t code)
{
    static const char letters[0x80] = {['\b'] = 'b', ['\t'] = 't', ['\n'] = 'n', ['\f'] = 'f',
                                       ['\r'] = 'r', ['"'] = '"',  ['\\'] = '\\'};
    static const char hex[] = "0123456789abcdef";
    if (code < sizeof letters && letters[code]) {
        put(pen, (char[]){'\\', letters[code]}, 2);
    } else {
        char escape[6] = "\\u";
        for (int i = 0; i < 4; i++)
            escape[5 - i] = hex[code >> 4 * i & 15];
        put(pen, escape, sizeof escape);
    }
}

/* How many of eight bytes, from the first, are printable ASCII that needs no escape. */
ALWAYS_INLINE int plain_bytes(const uint8_t *bytes)
{
    const uint64_t ones = UINT64_MAX / 0xFF, highs = ones << 7;
    uint64_t word = 0;
    for (int i = 0; i < 8; i++)
        word |= (uint64_t)bytes[i] << 8 * i;
    /* Without their high bits no byte carries into the next, so each sum tests one byte. The five
     * terms have a byte's high bit set if it is ASCII, not below the space, not DEL, not a quote
     * and not a backslash. */
    uint64_t low = word & ~highs;
    uint64_t plain = ~word & (low + (0x80 - ' ') * ones) & ~(low + ones) &
                     ((low ^ '"' * ones) + ~highs) & ((low ^ '\\' * ones) + ~highs);
    return ~plain & highs ? __builtin_ctzll(~plain & highs) / 8 : 8;
}

/* Copies plain bytes for as long as the text and the buffer have eight more. */
ALWAYS_INLINE int64_t put_plain(Pen *pen, Text text, int64_t at)
{
    char *buffer = pen->buffer;
    size_t used = pen->used;
    for (; text.size - at >= 8 && PAGE_BUFFER_SIZE - used >= 8; at += 8, used += 8) {
        memcpy(buffer + used, text.bytes + at, 8);
        int plain = plain_bytes(text.bytes + at);
        if (plain < 8) {
            pen->used = used + (size_t)plain;
            return at + plain;
        }
    }
    pen->used = used;
    return at;
}

/* False if the text is not UTF-8. Each broken character then becomes one U+FFFD. */
static bool put_escaped(Pen *pen, Text text)
{
    bool is_utf8 = true;
    for (int64_t at = 0; (at = put_plain(pen, text, at)) < text.size;) {
        Character character = character_at(text, at);
        if (is_escaped_byte(character)) {
            put_string(pen, STRING("\xEF\xBF\xBD"));
            character.size = sound_size(text, at);
            is_utf8 = false;
        } else if (needs_escape(character.code)) {
            put_escape(pen, character.code);
        } else {
            for (int i = 0; i < character.size; i++)
                put(pen, (const char *)text.bytes + at + i, 1);
        }
        at += character.size;
    }
    return is_utf8;
}

static void put_base64(Pen *pen, Text text)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (int64_t at = 0; at < text.size; at += 3) {
        int64_t left = text.size - at;
        uint32_t bits = 0;
        for (int i = 0; i < 3; i++)
            bits = bits << 8 | (i < left ? text.bytes[at + i] : 0);
        char group[4];
        for (int i = 0; i < 4; i++)
            group[i] = i <= left ? digits[bits >> (18 - 6 * i) & 63] : '=';
        put(pen, group, sizeof group);
    }
}

void put_json_field(Pen *pen, String key, Text text)
{
    put_string(pen, STRING("\""));
    put_string(pen, key);
    put_string(pen, STRING("\": \""));
    if (!put_escaped(pen, text)) {
        put_string(pen, STRING("\", \""));
        put_string(pen, key);
        put_string(pen, STRING("_base64\": \""));
        put_base64(pen, text);
    }
    put_string(pen, STRING("\""));
}

static void put_object(Pen *pen, String head, Span line)
{
    put_string(pen, head);
    put_string(pen, STRING(", \"line_number\": "));
    put_number(pen, pen->number);
    put_string(pen, STRING(", \"offset\": "));
    put_number(pen, pen->shift + line.start);
    put_string(pen, STRING(", "));
    Text content = {pen->page->text.bytes + line.start, line.stop - 1 - line.start, 0};
    put_json_field(pen, STRING("line"), content);
    put_string(pen, STRING(", \"matches\": ["));
    bool is_first = true;
    for (Span match; take_match(pen, line, &match); is_first = false) {
        if (!is_first)
            put_string(pen, STRING(", "));
        put_string(pen, STRING("["));
        put_number(pen, match.start - line.start);
        put_string(pen, STRING(", "));
        put_number(pen, match.stop - line.start);
        put_string(pen, STRING("]"));
    }
    put_string(pen, STRING("]}\n"));
}

static void put_objects(Pen *pen, const void *json_format, Span lines, bool selected)
{
    const JsonFormat *format = json_format;
    for (Span line = {0, lines.start}; line.stop < lines.stop && !pen->stopped; pen->number++) {
        line = (Span){line.stop, line_stop(pen->page->text, line.stop)};
        put_object(pen, selected ? format->selected_head : format->context_head, line);
    }
}

void render_json(Pen *pen, const JsonFormat *format)
{
    put_page(pen, put_objects, format, STRING(""));
}
