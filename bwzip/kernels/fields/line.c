/* A line that is no row of a table is read from left to right:
 *
 * 1. If it starts as an entry of the Common or Combined Log Format, that gives the first fields.
 * 2. The rest is words, which blanks part. A word that starts with `key=` is a field.
 * 3. The first brace before a quote, outside any value or at a value's start, opens a JSON object,
 *    which must reach to the end of the line. Nothing in a broken object counts as a pair.
 */
#include "finder.h"

#define LITERAL(text) ((Slice){(const uint8_t *)(text), (const uint8_t *)(text) + sizeof(text) - 1})

/* Reading stops for good at the first thing that is not there: `at` is then NULL. */
typedef struct {
    const uint8_t *at, *stop;
} Cursor;

static bool take_byte(Cursor *cursor, uint8_t byte)
{
    bool is_there = cursor->at && cursor->at < cursor->stop && *cursor->at == byte;
    cursor->at = is_there ? cursor->at + 1 : NULL;
    return is_there;
}

/* At least one byte, up to `end` or the end of the line. */
static Value take_until(Cursor *cursor, uint8_t end)
{
    const uint8_t *start = cursor->at, *at = start;
    while (at && at < cursor->stop && *at != end)
        at++;
    cursor->at = at == start ? NULL : at;
    return (Value){{start, at}, VERBATIM};
}

static Value take_quoted(Cursor *cursor)
{
    Value value = {{NULL, NULL}, VERBATIM};
    if (!take_byte(cursor, '"'))
        return value;
    const uint8_t *at = value.written.start = cursor->at;
    for (; at < cursor->stop && *at != '"'; at++) {
        if (*at == '\\' && at + 1 < cursor->stop) {
            value.spelling = BACKSLASHED;
            at++;
        }
    }
    cursor->at = value.written.stop = at;
    take_byte(cursor, '"');
    return value;
}

static bool is_count(Slice text)
{
    while (text.start < text.stop && is_digit(*text.start))
        text.start++;
    return text.start == text.stop;
}

/* A request is a method, a path and perhaps a protocol. One without a space has neither field. */
static void note_request(Finder *finder, Value request)
{
    const uint8_t *start = request.written.start, *stop = request.written.stop;
    const uint8_t *space = memchr(start, ' ', slice_size(request.written)), *last_word = stop;
    if (!space)
        return;
    while (last_word[-1] != ' ')
        last_word--;
    if (last_word - 1 > space && stop - last_word >= 5 && !memcmp(last_word, "HTTP/", 5))
        stop = last_word - 1;
    Spelling spelling = request.spelling;
    note_field(finder, finder->values, LITERAL("method"), (Value){{start, space}, spelling});
    note_field(finder, finder->values, LITERAL("path"), (Value){{space + 1, stop}, spelling});
}

/* Returns what follows the entry, which is the whole line if there is none. */
static const uint8_t *find_in_access_entry(Finder *finder, Slice line)
{
    Cursor cursor = {line.start, line.stop};
    Value host = take_until(&cursor, ' ');
    take_byte(&cursor, ' ');
    take_until(&cursor, ' ');
    take_byte(&cursor, ' ');
    Value user = take_until(&cursor, ' ');
    take_byte(&cursor, ' ');
    take_byte(&cursor, '[');
    Value time = take_until(&cursor, ']');
    take_byte(&cursor, ']');
    take_byte(&cursor, ' ');
    Value request = take_quoted(&cursor);
    take_byte(&cursor, ' ');
    Value status = take_until(&cursor, ' ');
    take_byte(&cursor, ' ');
    Value bytes = take_until(&cursor, ' ');
    if (!cursor.at || slice_size(status.written) != 3 || !is_count(status.written) ||
        !(is_count(bytes.written) || slices_equal(bytes.written, LITERAL("-"))))
        return line.start;
    note_field(finder, finder->values, LITERAL("host"), host);
    note_field(finder, finder->values, LITERAL("user"), user);
    note_field(finder, finder->values, LITERAL("time"), time);
    note_request(finder, request);
    note_field(finder, finder->values, LITERAL("status"), status);
    note_field(finder, finder->values, LITERAL("bytes"), bytes);
    take_byte(&cursor, ' ');
    Value referer = take_quoted(&cursor);
    take_byte(&cursor, ' ');
    Value agent = take_quoted(&cursor);
    if (!cursor.at)
        return bytes.written.stop;
    note_field(finder, finder->values, LITERAL("referer"), referer);
    note_field(finder, finder->values, LITERAL("agent"), agent);
    return cursor.at;
}

static bool is_key_byte(uint8_t byte)
{
    uint8_t lower = byte | 0x20;
    return (lower >= 'a' && lower <= 'z') || is_digit(byte) || byte >= 0x80 || byte == '_' ||
           byte == '.' || byte == '-' || byte == '@' || byte == '/';
}

static bool opens_object(const uint8_t *at, const uint8_t *stop)
{
    if (at == stop || *at != '{')
        return false;
    do
        at++;
    while (at < stop && (is_blank(*at) || *at == '\r' || *at == '\n'));
    return at < stop && *at == '"';
}

/* Reads the value that follows a key and its sign. Returns where the line goes on. */
static const uint8_t *find_in_pair(Finder *finder, Slice key, const uint8_t *stop)
{
    Cursor cursor = {key.stop + 1, stop};
    Value value = {{cursor.at, stop}, VERBATIM};
    if (cursor.at < stop && *cursor.at == '"') {
        value = take_quoted(&cursor);
        if (!cursor.at)
            return stop;
    } else if (opens_object(cursor.at, stop) && find_in_object(finder, value.written)) {
        cursor.at = stop;
    } else {
        while (cursor.at < stop && !is_blank(*cursor.at))
            cursor.at++;
        value.written.stop = cursor.at;
    }
    note_field(finder, finder->values, key, value);
    return cursor.at;
}

void find_in_line(Finder *finder, Slice line)
{
    const uint8_t *at = line.start, *stop = line.stop;
    if (!opens_object(at, stop))
        at = find_in_access_entry(finder, line);
    while (at < stop && !finder->trouble) {
        Slice key = {at, at};
        while (key.stop < stop && is_key_byte(*key.stop))
            key.stop++;
        bool is_pair = key.stop > key.start && key.stop < stop && *key.stop == '=';
        at = is_pair ? find_in_pair(finder, key, stop) : key.stop;
        for (; at < stop && !is_blank(*at); at++) {
            if (opens_object(at, stop)) {
                find_in_object(finder, (Slice){at, stop});
                return;
            }
        }
        while (at < stop && is_blank(*at))
            at++;
    }
}
