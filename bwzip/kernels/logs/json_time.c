/* One pass over the line, which steps over strings and counts brackets. It stops at the first key
 * of the top level that surely names the time and has a stamp. A key that only may name it, such
 * as "date", is kept in case no better one follows. Nothing checks that the line is sound JSON.
 */
#include "json_time.h"

#include "lanes.h"

typedef const uint8_t *Cursor;

typedef enum { NO_TIME_KEY, LIKELY_KEY, SURE_KEY } KeyKind;

/* Keys are compared in lower case, and without the marks @ _ - that programs put in them. */
static const Word SURE_KEYS[] = {"ts",           "time",      "timestamp",   "realtimetimestamp",
                                 "timeunixnano", "asctime",   "timemillis",  "timems",
                                 "timestampms",  "timelocal", "timeiso8601", "eventtime",
                                 "logtime",      "instant"};
static const Word LIKELY_KEYS[] = {"t",
                                   "date",
                                   "datetime",
                                   "epoch",
                                   "unixtime",
                                   "created",
                                   "starttime",
                                   "startutc",
                                   "observedtimeunixnano",
                                   "observedtimestamp",
                                   "requestreceivedtimestamp"};

static KeyKind kind_of_key(Cursor at, Cursor end)
{
    uint8_t key[32];
    int size = 0;
    if (end - at > (int)sizeof key)
        return NO_TIME_KEY;
    for (Cursor next = at; next < end; next++) {
        if (*next == '@' || *next == '_' || *next == '-')
            continue;
        /* Most keys are ruled out by their first letter. */
        if (!size && !is_any_of(lowered(*next), "traelidusco"))
            return NO_TIME_KEY;
        key[size++] = *next;
    }
    if (IS_LISTED(key, size, SURE_KEYS) || (end - at == 2 && is_word(at, "@t", 2)))
        return SURE_KEY;
    return IS_LISTED(key, size, LIKELY_KEYS) ? LIKELY_KEY : NO_TIME_KEY;
}

/* The quote that closes a string whose text starts at `at`, or `stop`. */
ALWAYS_INLINE Cursor end_of_string(Cursor at, Cursor stop)
{
    while (at < stop) {
        if (stop - at >= BYTE_LANES) {
            Bytes bytes = load_lanes(at);
            int lane = first_lane((bytes == '"') | (bytes == '\\'));
            at += lane;
            if (lane == BYTE_LANES)
                continue;
        }
        if (*at == '"')
            return at;
        at += *at == '\\' && at + 1 < stop ? 2 : 1;
    }
    return stop;
}

ALWAYS_INLINE Cursor skip_blanks(Cursor at, Cursor stop)
{
    while (at < stop && is_blank(*at))
        at++;
    return at;
}

/* Moves past `key` and its colon, if they come next. */
static bool take_key(Cursor *at, Cursor stop, const char *key)
{
    Cursor next = skip_blanks(*at, stop);
    if ((size_t)(stop - next) <= strlen(key) || memcmp(next, key, strlen(key)))
        return false;
    *at = skip_blanks(next + strlen(key), stop);
    return true;
}

/* Log4j's {"epochSecond":1772360100,"nanoOfSecond":5} has the fraction apart. */
static void add_nanoseconds(Cursor at, Cursor stop, Reading *reading)
{
    int64_t nanos = 0;
    if (!take_key(&at, stop, ",") || !take_key(&at, stop, "\"nanoOfSecond\":"))
        return;
    for (int i = 0; i < 9 && at < stop && is_digit(*at); i++)
        nanos = nanos * 10 + (*at++ - '0');
    reading->stamp.value += nanos / 1000;
}

/* A stamp, quoted or not; or one that MongoDB or Log4j has wrapped in an object. */
static Cursor read_field(Cursor at, Cursor stop, Cursor end, Reading *reading)
{
    bool is_instant = false;
    if (*at == '{') {
        at++;
        is_instant = take_key(&at, stop, "\"epochSecond\":");
        if (!is_instant && !take_key(&at, stop, "\"$date\":"))
            return NULL;
    }
    at += at < stop && *at == '"';
    uint8_t copy[STAMP_REACH];
    if (!read_opening(readable(at, end, copy), reading))
        return NULL;
    if (is_instant)
        add_nanoseconds(at + reading->size, stop, reading);
    return at;
}

/* Whether a value could be a stamp. It is quicker to ask than whether its key names a time. */
ALWAYS_INLINE bool may_be_stamp(Cursor at, Cursor stop)
{
    return stop - at >= 10 && (*at == '"' || *at == '{' || is_digit(*at));
}

const uint8_t *read_json_time(const uint8_t *at, const uint8_t *stop, const uint8_t *end,
                              Reading *reading)
{
    Cursor likely = NULL;
    for (int depth = 0; at < stop;) {
        uint8_t byte = *at++;
        if (byte == '"') {
            Cursor key = at, key_end = end_of_string(at, stop);
            at = key_end < stop ? skip_blanks(key_end + 1, stop) : stop;
            if (depth != 1 || at == stop || *at != ':')
                continue;
            at = skip_blanks(at + 1, stop);
            KeyKind kind = may_be_stamp(at, stop) ? kind_of_key(key, key_end) : NO_TIME_KEY;
            if (kind == NO_TIME_KEY || (kind == LIKELY_KEY && likely))
                continue;
            Reading found;
            Cursor stamp = read_field(at, stop, end, &found);
            if (stamp)
                *reading = found, likely = stamp;
            if (stamp && kind == SURE_KEY)
                break;
        } else if (byte == '{' || byte == '[') {
            depth++;
        } else if ((byte == '}' || byte == ']') && !--depth) {
            break;
        }
    }
    return likely;
}

bool follows_json_time_key(const uint8_t *line, const uint8_t *value)
{
    Cursor at = value;
    at -= at > line && at[-1] == '"';
    at -= at > line && at[-1] == ' ';
    if (at == line || *--at != ':')
        return false;
    at -= at > line && at[-1] == ' ';
    if (at == line || *--at != '"')
        return false;
    Cursor key = at;
    while (key > line && at - key <= 32 && key[-1] != '"')
        key--;
    return key > line && kind_of_key(key, at) != NO_TIME_KEY;
}
