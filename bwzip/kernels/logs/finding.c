/* A line's date is the first of these that it has:
 *
 *   1. the time field of a JSON object;
 *   2. a stamp at its start;
 *   3. its leftmost date, unless that stands weakly and time= or the like follows;
 *   4. in a numbered record, a word that counts seconds since 1970.
 *
 * Every form that may stand further along holds a clue: a colon between digits, a long number, or
 * a dotted clock. A vector loop finds the clues, and the parsers try only the words just before
 * one. Lines without a clue therefore cost little more than finding their ends.
 */
#include "finding.h"

#include "format.h"
#include "json_time.h"
#include "lanes.h"

typedef const uint8_t *Cursor;

/* How far the test for a clue looks back and ahead, and how far before it a stamp may start. */
enum { BEHIND = 3, AHEAD = 8, LONGEST_LEAD = 56 };

enum { PREFETCHED = 2048 };

ALWAYS_INLINE Mask digits(Cursor from)
{
    /* This moves the digits to the lowest signed values. */
    return (Mask)(load_lanes(from) + (uint8_t)(128 - '0')) < -118;
}

/* The first lane that is a clue or a line end, or BYTE_LANES. If it `skips_lines`, a line end
 * counts only before a line that may have a stamp without a clue. */
ALWAYS_INLINE int first_clue(Cursor at, uint8_t eol, bool skips_lines)
{
    Bytes bytes = load_lanes(at);
    Mask after_digit = digits(at - 1), before_digit = digits(at + 1);
    Mask clock = (bytes == ':') & after_digit;
    Mask number = ((Mask)(bytes - '1') >= 0) & ((Mask)(bytes - '1') < 2) & ~after_digit &
                  digits(at + 2) & digits(at + 3) & digits(at + 4) & digits(at + 5) &
                  digits(at + 7);
    if (skips_lines) {
        /* Nothing announces a long number that follows a minus, or a blank but for JSON's. */
        Bytes before = load_lanes(at - 1);
        Mask is_bare = (before == '-') | ((before == ' ') & (load_lanes(at - 2) != ':'));
        number &= ~(is_bare & digits(at + 6) & digits(at + 8));
    }
    Mask dotted = (load_lanes(at - 3) == '-') & (bytes == '.') & (load_lanes(at + 3) == '.');
    Mask line_end = bytes == eol;
    if (skips_lines)
        line_end &= before_digit | (load_lanes(at + 1) == '{') | (load_lanes(at + 1) == 0xEF);
    return first_lane(((clock | number | dotted) & before_digit) | line_end);
}

/* The next clue or line end, or the end of the text. Near the text's ends any byte may be given
 * that could be a clue. */
ALWAYS_INLINE Cursor next_clue(const Text *text, Cursor at, bool skips_lines)
{
    Cursor end = text->bytes + text->size;
    for (; at < end; at++) {
        if (at - text->bytes >= BEHIND) {
            for (; end - at >= BYTE_LANES + AHEAD; at += BYTE_LANES) {
                int lane = first_clue(at, text->eol, skips_lines);
                if (lane < BYTE_LANES)
                    return at + lane;
            }
        }
        if (*at == text->eol || *at == ':' || *at == '.' || *at == '1' || *at == '2')
            break;
    }
    return at;
}

ALWAYS_INLINE Cursor stop_of_line(const Text *text, Cursor at)
{
    Cursor end = text->bytes + text->size, found = memchr(at, text->eol, end - at);
    return found ? found + 1 : end;
}

ALWAYS_INLINE Cursor after_mark(Cursor line, Cursor end)
{
    return *line == 0xEF && end - line > 3 && !memcmp(line, "\xEF\xBB\xBF", 3) ? line + 3 : line;
}

ALWAYS_INLINE bool ends_colour(Cursor line, Cursor at)
{
    if (*--at != 'm')
        return false;
    while (at > line && (is_digit(at[-1]) || at[-1] == ';'))
        at--;
    return at - line >= 2 && at[-1] == '[' && at[-2] == 033;
}

/* A number is a time only where something says so. */
static bool is_announced(Cursor line, Cursor at)
{
    return follows_json_time_key(line, at) || time_key_before(line, at) ||
           (at - line >= 6 && !memcmp(at - 6, "audit(", 6)) || (at - line == 1 && *line == '[') ||
           (*line == 033 && ends_colour(line, at) && at - line < 12);
}

/* Tries the places from *tried up to a clue, and moves *tried past those that need no second try.
 */
static bool read_before_clue(Cursor line, Cursor *tried, Cursor clue, Cursor end, Finding *found)
{
    Cursor at = clue;
    /* Only a stamp that starts there can hold a number of over eight digits. */
    bool is_long = end - clue > 8 && is_digit(*clue) && is_digit(clue[7]) && is_digit(clue[8]) &&
                   is_digit(clue[6]) && is_digit(clue[4]) && is_digit(clue[2]) && is_digit(clue[1]);
    if (is_long && !is_announced(line, clue))
        return false;
    if (*clue == ':' && clue - *tried >= 13 && clue[-9] == '-' && clue[-6] == '-' &&
        (clue - 13 == line || is_any_of(clue[-14], ",\"=["))) {
        at = clue - 13, *tried = clue + 1; /* where the loop below would stop, for an ISO stamp */
    } else if (!is_long) {
        Cursor earliest = clue - *tried > LONGEST_LEAD ? clue - LONGEST_LEAD : *tried;
        /* No stamp has one of these bytes before its clock. */
        while (at > earliest && !is_any_of(at[-1], "\"=[]()';") &&
               !(at[-1] == ',' && is_digit(*at)))
            at--;
        *tried = clue + 1;
    }
    for (; at <= clue; at++) {
        uint8_t before = at > line ? at[-1] : 0, copy[STAMP_REACH];
        if (is_digit(*at) ? is_digit(before)
                          : !is_letter(*at) || (is_letter(before) && !ends_colour(line, at)))
            continue;
        Cursor bytes = readable(at, end, copy);
        if (read_date_and_clock(bytes, before, &found->reading) ||
            (at == clue && read_epoch(bytes, &found->reading) && is_announced(line, at))) {
            found->date = at;
            *tried = at + found->reading.size;
            return true;
        }
    }
    return false;
}

/* As in "134681 node-246 unix.hw down 1077804742 1 ...", which supercomputers write. */
static bool read_numbered_record(Cursor line, Cursor stop, Cursor end, Finding *found)
{
    Cursor at = line;
    while (at < stop && is_digit(*at))
        at++;
    if (at == line || at == stop || *at != ' ')
        return false;
    for (int words = 0; words < 6 && at && stop - at > 11; words++) {
        uint8_t copy[STAMP_REACH];
        if (at[1] == '1' && at[11] == ' ' &&
            read_epoch(readable(at + 1, end, copy), &found->reading) && found->reading.size == 10) {
            found->date = at + 1, found->standing = FIELD;
            return true;
        }
        at = memchr(at + 1, ' ', stop - at - 1);
    }
    return false;
}

/* Step 3. It sets the line's stop, whether or not there is a date. */
ALWAYS_INLINE bool read_further_along(const Text *text, Cursor line, Finding *found)
{
    Cursor end = text->bytes + text->size, from = line, tried = line;
    bool has_date = false;
    for (;;) {
        Cursor clue = next_clue(text, from, false);
        if (clue == end || *clue == text->eol) {
            found->stop = clue + (clue < end);
            return has_date;
        }
        Finding next;
        bool is_read = read_before_clue(line, &tried, clue, end, &next);
        from = tried > clue ? tried : clue + 1;
        if (!is_read || (has_date && !time_key_before(line, next.date)))
            continue;
        Standing standing = standing_of(line, next.date, next.reading.is_common_log);
        if (has_date && standing != LEADING)
            continue;
        found->date = next.date, found->reading = next.reading, found->standing = standing;
        has_date = true;
        if (standing >= HEADER) {
            found->stop = stop_of_line(text, from);
            return true;
        }
    }
}

ALWAYS_INLINE bool read_line(const Text *text, Cursor start, Finding *found)
{
    Cursor end = text->bytes + text->size, line = after_mark(start, end);
    uint8_t copy[STAMP_REACH];
    found->standing = LEADING;
    if (is_digit(*line) && read_opening(readable(line, end, copy), &found->reading)) {
        found->date = line;
        found->stop = stop_of_line(text, line + found->reading.size);
        return true;
    }
    if (*line == '{') {
        found->stop = stop_of_line(text, line);
        if ((found->date = read_json_time(line, found->stop, end, &found->reading)))
            return true;
    }
    return read_further_along(text, line, found) ||
           (is_digit(*line) && read_numbered_record(line, found->stop, end, found));
}

static Cursor after_last_nul(Cursor line, Cursor at)
{
    while (at > line && at[-1])
        at--;
    return at;
}

/* In a tar that is searched as one text, a member's first line follows the NULs of its header. So
 * does the first line that is written to a log after it was emptied under its writer. */
__attribute__((noinline)) static bool read_after_nuls(const Text *text, Finding *found)
{
    Finding rest = *found;
    Cursor start = after_last_nul(found->line, found->stop);
    if (start == found->line || start == found->stop || !read_line(text, start, &rest))
        return false;
    *found = rest;
    return true;
}

/* Lines without a date come in crowds, so after one the next clue is sought across line ends. */
ALWAYS_INLINE Cursor next_likely_line(const Text *text, Cursor line)
{
    Cursor end = text->bytes + text->size;
    if (line == end || is_digit(*line) || *line == '{' || *line == 0xEF)
        return line;
    Cursor at = next_clue(text, line, true);
    if (at < end && *at == text->eol)
        return at + 1;
    while (at > line && at[-1] != text->eol)
        at--;
    return at;
}

ALWAYS_INLINE bool find_known_form_inline(const Text *shared, const uint8_t *from, Finding *found)
{
    const Text text = *shared; /* A copy, so that no store can be taken to change it. */
    for (found->line = from; found->line < text.bytes + text.size; found->line = found->stop) {
        /* The text is seldom in the cache, and the hardware does not follow these uneven steps. */
        for (int ahead = 0; ahead < 4; ahead++)
            __builtin_prefetch((const void *)((uintptr_t)found->line + PREFETCHED + 64 * ahead));
        bool has_date = read_line(&text, found->line, found);
        if (UNLIKELY(text.has_nul) && !(has_date && found->standing >= HEADER))
            has_date |= read_after_nuls(shared, found);
        if (has_date)
            return true;
        if (LIKELY(!text.has_nul))
            found->stop = next_likely_line(&text, found->stop);
    }
    return false;
}

DISPATCHED(bool, find_known_form, (const Text *text, const uint8_t *from, Finding *found),
           (text, from, found))

bool find_dated_line(const Text *text, const char *format, const uint8_t *from, Finding *found)
{
    if (!format)
        return find_known_form(text, from, found);
    int64_t at = from - text->bytes;
    found->reading = (Reading){0};
    if (!find_formatted(text, format, &at, &found->reading.stamp))
        return false;
    found->line = found->date = text->bytes + at;
    while (found->line > from && found->line[-1] != text->eol)
        found->line--;
    found->stop = stop_of_line(text, found->date);
    Cursor line = after_mark(after_last_nul(found->line, found->date), found->date + 1);
    found->standing = standing_of(line, found->date, false);
    return true;
}
