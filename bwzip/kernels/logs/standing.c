/* The text before a date is its prefix. It is judged in this order:
 *
 *   1. by its first and last bytes, which settles columns and access logs at once;
 *   2. without its colours, as an opening such as "[INFO] [" or "<13>1 ";
 *   3. by the layouts that put the time in a fixed place further along;
 *   4. word by word.
 */
#include "standing.h"

#include <string.h>

enum { LONGEST_PREFIX = 256 };

typedef const uint8_t *Cursor;

static const Word LEVELS[] = {"info",   "warn",    "error",       "debug",  "trace", "warning",
                              "fatal",  "notice",  "critical",    "severe", "fine",  "finer",
                              "finest", "config",  "crit",        "err",    "alert", "emerg",
                              "panic",  "verbose", "information", "inf",    "wrn",   "dbg",
                              "trc",    "ftl",     "vrb",         "d",      "i",     "w",
                              "e",      "f",       "t",           "v",      "n"};

static const Word TIME_KEYS[] = {"time", "ts", "t", "timestamp", "@timestamp", "datetime"};

/* Words that lead up to a date within a sentence. */
static const Word LINKS[] = {"at",   "on",   "since",   "until",   "till",    "before", "after",
                             "from", "to",   "by",      "of",      "for",     "is",     "was",
                             "and",  "than", "between", "expires", "expired", "<",      ">",
                             "=",    "<=",   ">=",      "<>",      "!=",      "=="};

ALWAYS_INLINE bool starts_with(Cursor at, Cursor end, const char *text)
{
    return (size_t)(end - at) >= strlen(text) && !memcmp(at, text, strlen(text));
}

ALWAYS_INLINE bool ends_with(Cursor at, Cursor end, const char *text)
{
    return (size_t)(end - at) >= strlen(text) && !memcmp(end - strlen(text), text, strlen(text));
}

ALWAYS_INLINE Cursor skip_any(Cursor at, Cursor end, const char *bytes)
{
    while (at < end && is_any_of(*at, bytes))
        at++;
    return at;
}

static Cursor skip_letters(Cursor at, Cursor end)
{
    while (at < end && is_letter(*at))
        at++;
    return at;
}

static Cursor end_of_word(Cursor at, Cursor end)
{
    while (at < end && !is_blank(*at))
        at++;
    return at;
}

/* Copies the prefix without sequences such as ESC [ 2 m, and gives the end of the copy. */
static Cursor without_colours(Cursor at, Cursor end, uint8_t *copy)
{
    while (at < end) {
        if (*at == 033 && starts_with(at, end, "\033[")) {
            Cursor last = skip_any(at + 2, end, "0123456789;");
            if (last < end && *last == 'm') {
                at = last + 1;
                continue;
            }
        }
        *copy++ = *at++;
    }
    return copy;
}

static bool is_opening(Cursor at, Cursor end)
{
    if (at < end && *at == '<') { /* syslog's priority and version */
        Cursor close = skip_any(at + 1, end, "0123456789");
        if (close == at + 1 || close == end || *close != '>')
            return false;
        at = close + 1 + (starts_with(close + 1, end, "1 ") ? 2 : 0);
    }
    if (at == end || (at + 1 == end && (*at == '[' || *at == '*')))
        return true;
    Cursor level = skip_any(at, end, " ["), after = skip_letters(level, end);
    return skip_any(after, end, " \t[]:,|-") == end && IS_LISTED(level, after - level, LEVELS);
}

const uint8_t *time_key_before(const uint8_t *line, const uint8_t *date)
{
    Cursor end = date - (date > line && date[-1] == '"');
    if (end == line || *--end != '=')
        return NULL;
    Cursor key = end;
    while (key > line && end - key < 11 && !is_blank(key[-1]))
        key--;
    return IS_LISTED(key, end - key, TIME_KEYS) ? key : NULL;
}

static bool is_known_layout(Cursor at, Cursor end)
{
    Cursor near = end - at > LONGEST_PREFIX ? at + LONGEST_PREFIX : end;
    return (time_key_before(at, end) && memchr(at, '=', end_of_word(at, near) - at)) ||
           ends_with(at, end, "msg=audit(") ||
           (end - at == 8 && starts_with(at, end, "# Time: ")) ||             /* MySQL's slow log */
           (starts_with(at, end, "Started ") && ends_with(at, end, " at ") && /* Rails */
            memchr(at, '"', near - at));
}

static bool is_exception(Cursor at, Cursor end)
{
    Cursor first = end_of_word(at, end);
    return starts_with(at, end, "Caused by") || starts_with(at, end, "Exception in ") ||
           ends_with(at, first, "Exception:") || ends_with(at, first, "Error:") ||
           ends_with(at, first, "Warning:");
}

/* A word of a sentence: letters, and perhaps one mark. A level is none, nor is a first word in
 * capitals, which may be a level of the program's own. */
static bool is_plain_word(Cursor word, Cursor end, bool is_first)
{
    Cursor after = skip_letters(word, end);
    if (after == word || (after < end && (after + 1 < end || !is_any_of(*after, ":,."))))
        return false;
    return !(is_first && is_upper(after[-1])) && !IS_LISTED(word, after - word, LEVELS);
}

static Standing standing_by_words(Cursor start, Cursor end)
{
    int words = 0, plain = 0;
    Cursor last = start, last_end = start;
    for (Cursor at = start; at < end; at = skip_any(last_end, end, " \t")) {
        last = at, last_end = end_of_word(at, end);
        plain += is_plain_word(last, last_end, !words++);
    }
    bool is_label = words == 1 && plain && is_upper(*last) && last_end[-1] == ':';
    if (plain > 2 || is_label || IS_LISTED(last, last_end - last, LINKS))
        return PROSE;
    if (words == 2 && ends_with(start, last_end, " |")) /* docker compose */
        return HEADER;
    bool is_value = last_end[-1] == '=' || (last_end[-1] == '"' && end - start > 1);
    bool is_list = *start == '{' || memchr(start, ',', end - start) ||
                   memchr(start, '=', end_of_word(start, end) - start);
    bool is_labelled = words == 1 && is_letter(*start) && last_end < end && last_end[-1] == ':' &&
                       is_letter(last_end[-2]);
    return plain || is_value || is_list || is_labelled ? FIELD : HEADER;
}

Standing standing_of(const uint8_t *line, const uint8_t *date, bool is_common_log)
{
    if (date == line)
        return LEADING;
    bool is_aside = is_blank(*line) || *line == '(' || *line == '|';
    uint8_t mark = date[-1] == '"' && date - line > 1 ? date[-2] : date[-1];
    if (!is_aside && is_common_log && date[-1] == '[')
        return LEADING;
    if (date - line <= LONGEST_PREFIX && *line != '{' && is_opening(line, date))
        return LEADING;
    if (date[-1] == '\'' || date[-1] == '`')
        return INSET;
    bool is_column = mark == ',' || mark == ';' || (*line == '{' && (mark == ':' || mark == ' '));
    if (!is_aside && is_column && (*line != '{' || date[-1] == '"' || mark != ' '))
        return FIELD;
    if (date - line > LONGEST_PREFIX)
        return is_known_layout(line, date)                   ? LEADING
               : is_blank(*line) || is_exception(line, date) ? INSET
                                                             : PROSE;

    uint8_t prefix[LONGEST_PREFIX];
    Cursor end = without_colours(line, date, prefix);
    if (is_opening(prefix, end))
        return LEADING;
    if (is_blank(*prefix) || is_exception(prefix, end))
        return INSET;
    if (is_known_layout(prefix, end))
        return LEADING;
    /* A row of a table, or of an INSERT. */
    if (*prefix == '|' || (*prefix == '(' && end > prefix + 1))
        return PROSE;
    return standing_by_words(prefix, end);
}
