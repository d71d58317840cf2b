/* A line that is no row of a table is read from left to right:
 *
 * 1. An entry of the Common or Combined Log Format gives its fields. It is found by the `] "`
 *    between its time and its request, since a syslog or container prefix may stand before it.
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

/* The fields of an entry that come before its request. */
typedef struct {
    Slice host, user, time;
} EntryHead;

/* The bracket of the first `] "`, or NULL. */
static const uint8_t *end_of_time(Slice line)
{
    const uint8_t *at = line.start;
    for (; (at = memchr(at, ']', (size_t)(line.stop - at))); at++) {
        if (line.stop - at > 2 && at[1] == ' ' && at[2] == '"')
            break;
    }
    return at;
}

/* The start of the last place in `text` that holds these bytes, or NULL. */
static const uint8_t *last_place(Slice text, Slice sought)
{
    size_t size = slice_size(sought);
    for (const uint8_t *stop = text.stop; (size_t)(stop - text.start) >= size; stop--) {
        if (stop[-1] == sought.stop[-1] && !memcmp(stop - size, sought.start, size))
            return stop - size;
    }
    return NULL;
}

/* Reads `host identity user [time]` backwards. A user's name may hold spaces, so it is taken to
 * start after the last lone dash, which is what servers write for the identity. Without such a
 * dash, the identity and the user are one word each. */
static bool read_entry_head(Slice line, EntryHead *head)
{
    const uint8_t *start = line.start, *time_stop = end_of_time(line);
    const uint8_t *user_stop =
        time_stop ? last_place((Slice){start, time_stop}, LITERAL(" [")) : NULL;
    if (!user_stop)
        return false;
    const uint8_t *host_stop = last_place((Slice){start, user_stop}, LITERAL(" - "));
    const uint8_t *identity_stop =
        host_stop ? host_stop + 2 : last_place((Slice){start, user_stop}, LITERAL(" "));
    if (!host_stop && identity_stop)
        host_stop = last_place((Slice){start, identity_stop}, LITERAL(" "));
    if (!host_stop)
        return false;
    const uint8_t *host_start = host_stop;
    while (host_start > start && !is_blank(host_start[-1]))
        host_start--;
    *head = (EntryHead){.host = {host_start, host_stop},
                        .user = {identity_stop + 1, user_stop},
                        .time = {user_stop + 2, time_stop}};
    return slice_size(head->host) && slice_size(head->user) && slice_size(head->time);
}

static void find_in_words(Finder *finder, Slice text);

/* Reads an entry and what stands before it. Returns what follows, or the whole line if there is no
 * entry. */
static const uint8_t *find_in_access_entry(Finder *finder, Slice line)
{
    EntryHead head;
    if (!read_entry_head(line, &head))
        return line.start;
    Cursor cursor = {head.time.stop + 2, line.stop};
    Value request = take_quoted(&cursor);
    take_byte(&cursor, ' ');
    Value status = take_until(&cursor, ' ');
    take_byte(&cursor, ' ');
    Value bytes = take_until(&cursor, ' ');
    if (!cursor.at || slice_size(status.written) != 3 || !is_count(status.written) ||
        !(is_count(bytes.written) || slices_equal(bytes.written, LITERAL("-"))))
        return line.start;
    find_in_words(finder, (Slice){line.start, head.host.start});
    note_field(finder, finder->values, LITERAL("host"), (Value){head.host, VERBATIM});
    note_field(finder, finder->values, LITERAL("user"), (Value){head.user, VERBATIM});
    note_field(finder, finder->values, LITERAL("time"), (Value){head.time, VERBATIM});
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

/* As `find_in_object`, for an object that is a pair's value. It only adds fields, so that the level
 * of `level=error body={"level":"info"}` stays the line's own. */
static bool find_in_paired_object(Finder *finder, Slice text)
{
    Value own[MAX_FIELDS];
    int count = finder->wanted->count;
    memcpy(own, finder->values, (size_t)count * sizeof *own);
    bool is_sound = find_in_object(finder, text);
    for (int field = 0; field < count; field++) {
        if (own[field].written.start)
            finder->values[field] = own[field];
    }
    return is_sound;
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
    } else if (opens_object(cursor.at, stop) && find_in_paired_object(finder, value.written)) {
        cursor.at = stop;
    } else {
        while (cursor.at < stop && !is_blank(*cursor.at))
            cursor.at++;
        value.written.stop = cursor.at;
    }
    note_field(finder, finder->values, key, value);
    return cursor.at;
}

static void find_in_words(Finder *finder, Slice text)
{
    const uint8_t *at = text.start, *stop = text.stop;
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

void find_in_line(Finder *finder, Slice line)
{
    if (!opens_object(line.start, line.stop))
        line.start = find_in_access_entry(finder, line);
    find_in_words(finder, line);
}
