/* Every known form has an anchor: the mark after its hour, the colon after its JSON key, or the
 * start of its line. A vector loop finds the bytes that may be anchors, and the parsers read
 * outwards from them. Text without timestamps therefore costs nothing for each line.
 */
#include "forms.h"

#include <string.h>

#include "lanes.h"

/* Finding anchors */

/* How far the test for an anchor looks back and ahead. */
enum { BEHIND = 3, AHEAD = 10 };

ALWAYS_INLINE Mask digits(const uint8_t *from)
{
    /* This moves the digits to the lowest signed values. */
    return (Mask)(load_lanes(from) + (uint8_t)(128 - '0')) < -118;
}

/* The first lane that may be an anchor, or BYTE_LANES. A line end stands for the start of the next
 * line. Ten digits that begin one to four bytes on cover the three places tested. */
ALWAYS_INLINE int first_anchor(const uint8_t *at, uint8_t eol)
{
    Mask colon = load_lanes(at) == ':';
    Mask clock = colon & digits(at - 1) & digits(at + 1) & ~digits(at + 3);
    Mask count =
        (colon | (load_lanes(at) == eol)) & digits(at + 4) & digits(at + 7) & digits(at + 10);
    Mask dotted =
        (load_lanes(at - 3) == '-') & (load_lanes(at) == '.') & (load_lanes(at + 3) == '.');
    return first_lane(clock | count | dotted);
}

static int64_t next_anchor(const Text *text, int64_t at)
{
    while (at < text->size) {
        if (at >= BEHIND) {
            for (; at + BYTE_LANES + AHEAD <= text->size; at += BYTE_LANES) {
                int lane = first_anchor(text->bytes + at, text->eol);
                if (lane < BYTE_LANES)
                    return at + lane;
            }
        }
        if (text->bytes[at] == ':' || text->bytes[at] == '.' || text->bytes[at] == text->eol)
            break;
        at++;
    }
    return at;
}

/* Pieces of timestamps */

static bool starts_line(const Text *text, int64_t at)
{
    if (word_at(text, at - 3, "\xEF\xBB\xBF", 3))
        at -= 3;
    return byte_at(text, at - 1) == text->eol;
}

/* The number, from 1, of the three-letter name at `at`, or -1. */
static int name_at(const Text *text, int64_t at, const char *names)
{
    if (at < 0 || at + 3 > text->size)
        return -1;
    for (int i = 0; names[3 * i]; i++) {
        if (!memcmp(text->bytes + at, names + 3 * i, 3))
            return i + 1;
    }
    return -1;
}

static int month_at(const Text *text, int64_t at)
{
    return name_at(text, at, "JanFebMarAprMayJunJulAugSepOctNovDec");
}

/* Reads all the digits that end before *at, and moves to their start. -1 unless one or two. */
static int short_number_before(const Text *text, int64_t *at)
{
    int count = 0;
    while (count < 3 && digit_at(text, *at - count - 1))
        count++;
    *at -= count;
    return count == 1 || count == 2 ? number_at(text, *at, count) : -1;
}

static bool names_utc(const Text *text, int64_t at)
{
    return name_at(text, at, "UTCGMT") > 0 && !alnum_at(text, at + 3);
}

/* +hh:mm or +hhmm, or if `may_be_short` +hh. Other signed numbers often follow a time, so only
 * offsets that zones have are taken. */
static int32_t offset_at(const Text *text, int64_t at, bool may_be_short)
{
    uint8_t sign = byte_at(text, at);
    int64_t hours = sign == '+' || sign == '-' ? number_at(text, at + 1, 2) : -1;
    if (hours < 0 || hours > 14)
        return NO_ZONE;
    int64_t end = at + 3 + (byte_at(text, at + 3) == ':'), minutes = number_at(text, end, 2);
    if (minutes >= 0)
        end += 2;
    else if (may_be_short)
        end = at + 3, minutes = 0;
    if (minutes < 0 || minutes > 45 || minutes % 15 || alnum_at(text, end))
        return NO_ZONE;
    return (sign == '-' ? -60 : 60) * (hours * 60 + minutes);
}

ALWAYS_INLINE int32_t zone_at(const Text *text, int64_t at)
{
    uint8_t byte = byte_at(text, at);
    if (byte == 'Z')
        return alnum_at(text, at + 1) ? NO_ZONE : 0;
    bool spaced = byte == ' ';
    at += spaced;
    byte = byte_at(text, at);
    if (byte == '+' || byte == '-')
        return offset_at(text, at, !spaced);
    if (!spaced || (byte != 'U' && byte != 'G') || !names_utc(text, at))
        return NO_ZONE;
    int32_t offset = offset_at(text, at + 3, true);
    return offset == NO_ZONE ? 0 : offset;
}

/* Dates. Each ends just before `end`, which is the byte before the hour. */

/* 2026-03-01 or 2026/03/01 */
ALWAYS_INLINE bool iso_date(const Text *text, int64_t end, Fields *fields)
{
    uint8_t mark = byte_at(text, end - 3);
    if ((mark != '-' && mark != '/') || byte_at(text, end - 6) != mark || digit_at(text, end - 11))
        return false;
    fields->year = number_at(text, end - 10, 4);
    fields->month = number_at(text, end - 5, 2);
    fields->day = number_at(text, end - 2, 2);
    return fields->year >= 0;
}

/* 01/Mar/2026, 01-Mar-2026 or 1 Mar 2026 */
static bool named_date(const Text *text, int64_t end, Fields *fields)
{
    uint8_t mark = byte_at(text, end - 5);
    if ((mark != '/' && mark != '-' && mark != ' ') || byte_at(text, end - 9) != mark)
        return false;
    int64_t start = end - 9;
    fields->year = number_at(text, end - 4, 4);
    fields->month = month_at(text, end - 8);
    fields->day = short_number_before(text, &start);
    return fields->year >= 0 && fields->month > 0;
}

/* Mar  1; and after a weekday, the year that ctime puts behind the clock, which ends at `after`. */
static bool syslog_date(const Text *text, int64_t end, int64_t after, Fields *fields)
{
    int64_t at = end;
    fields->day = short_number_before(text, &at);
    if (byte_at(text, --at) != ' ')
        return false;
    at -= 3 + (byte_at(text, at - 1) == ' ');
    if ((fields->month = month_at(text, at)) < 0 || is_letter(byte_at(text, at - 1)))
        return false;
    fields->year = NO_YEAR;
    fields->zone = NO_ZONE;
    if (byte_at(text, at - 1) != ' ' || name_at(text, at - 4, "MonTueWedThuFriSatSun") < 0 ||
        byte_at(text, after) != ' ')
        return true;
    bool is_utc = names_utc(text, after + 1) && byte_at(text, after + 4) == ' ';
    int64_t year_at = after + (is_utc ? 5 : 1);
    if (!alnum_at(text, year_at + 4)) {
        fields->year = number_at(text, year_at, 4);
        fields->zone = is_utc ? 0 : NO_ZONE;
    }
    return true;
}

/* Android's 03-01, or glog's I0301, at the start of a line. */
static bool short_date(const Text *text, int64_t end, Fields *fields)
{
    uint8_t level = byte_at(text, end - 5);
    bool is_glog = level == 'I' || level == 'W' || level == 'E' || level == 'F';
    if ((!is_glog && byte_at(text, end - 3) != '-') || !starts_line(text, end - 5))
        return false;
    fields->year = NO_YEAR;
    fields->month = number_at(text, end - 5 + is_glog, 2);
    fields->day = number_at(text, end - 2, 2);
    return true;
}

/* 03/04/2026 or 3.4.26, with a comma after it or none. */
static bool doubtful_date(const Text *text, int64_t end)
{
    int64_t at = end - (byte_at(text, end - 1) == ',');
    at -= number_at(text, at - 4, 4) >= 0 ? 4 : 2;
    uint8_t mark = byte_at(text, at - 1);
    if (number_at(text, at, 2) < 0 || (mark != '/' && mark != '-' && mark != '.'))
        return false;
    at--;
    if (short_number_before(text, &at) < 0 || byte_at(text, --at) != mark)
        return false;
    return short_number_before(text, &at) >= 0;
}

/* Whole forms */

/* A date and a time of day, whose first colon is at `colon`. */
ALWAYS_INLINE Finding dated_clock(const Text *text, int64_t colon, Stamp *stamp)
{
    Fields fields = {.hour = number_at(text, colon - 2, 2),
                     .minute = number_at(text, colon + 1, 2)};
    int64_t before = colon - (fields.hour < 0 ? 2 : 3), after = colon + 3;
    uint8_t joint = byte_at(text, before);
    if (fields.minute < 0 || (joint != ' ' && joint != 'T' && joint != ':'))
        return NO_STAMP;
    bool has_seconds = byte_at(text, after) == ':', has_fraction = false;
    if (has_seconds) {
        fields.second = number_at(text, after + 1, 2);
        after += 3;
        uint8_t point = byte_at(text, after);
        if ((has_fraction = (point == '.' || point == ',') && digit_at(text, after + 1))) {
            after++;
            fields.micros = read_fraction(text, &after);
        }
    }
    if (fields.second < 0 || digit_at(text, after))
        return NO_STAMP;
    fields.zone = zone_at(text, after);
    bool dated = (joint != ':' && iso_date(text, before, &fields)) ||
                 (has_seconds && joint != 'T' && named_date(text, before, &fields)) ||
                 (has_seconds && joint == ' ' && syslog_date(text, before, after, &fields)) ||
                 (has_fraction && joint == ' ' && short_date(text, before, &fields));
    if (dated && make_stamp(&fields, stamp))
        return STAMP;
    return joint == ' ' && doubtful_date(text, before) ? DOUBTFUL : NO_STAMP;
}

/* IBM's 2026-03-01-10.15.00.123456+060, with a zone in minutes. Its first dot is at `dot`. */
static bool dotted_clock(const Text *text, int64_t dot, Stamp *stamp)
{
    Fields fields = {.hour = number_at(text, dot - 2, 2),
                     .minute = number_at(text, dot + 1, 2),
                     .second = number_at(text, dot + 4, 2),
                     .zone = NO_ZONE};
    int64_t after = dot + 7;
    /* Without the fraction, this is as often a part of a file's name. */
    if (byte_at(text, dot - 3) != '-' || byte_at(text, dot - 6) != '-' ||
        byte_at(text, dot + 3) != '.' || byte_at(text, dot + 6) != '.' || !digit_at(text, after))
        return false;
    fields.micros = read_fraction(text, &after);
    uint8_t sign = byte_at(text, after);
    int64_t minutes = sign == '+' || sign == '-' ? number_at(text, after + 1, 3) : -1;
    if (minutes >= 0 && !alnum_at(text, after + 4))
        fields.zone = (sign == '-' ? -60 : 60) * minutes;
    return iso_date(text, dot - 3, &fields) && make_stamp(&fields, stamp);
}

/* Ten digits of seconds since 1970 or thirteen of milliseconds, with any fraction. */
static bool epoch_at(const Text *text, int64_t at, Stamp *stamp)
{
    int64_t seconds = byte_at(text, at) == '0' ? -1 : number_at(text, at, 10);
    if (seconds < 0)
        return false;
    int64_t millis = number_at(text, at + 10, 3), end = at + (millis < 0 ? 10 : 13), fraction = 0;
    if (alnum_at(text, end))
        return false;
    if (byte_at(text, end++) == '.')
        fraction = read_fraction(text, &end);
    stamp->kind = ZONED;
    stamp->micros = seconds * SECOND + (millis < 0 ? fraction : millis * 1000 + fraction / 1000);
    return true;
}

static bool is_time_key(const Text *text, int64_t colon)
{
    static const struct {
        char name[13];
        uint8_t size;
    } keys[] = {{"t", 1},         {"ts", 2},          {"time", 4},         {"date", 4},
                {"epoch", 5},     {"time_ms", 7},     {"datetime", 8},     {"unixtime", 8},
                {"timestamp", 9}, {"timemillis", 10}, {"timestamp_ms", 12}};
    int64_t end = colon - 1 - (byte_at(text, colon - 1) == ' ');
    if (byte_at(text, end) != '"')
        return false;
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        int64_t start = end - keys[i].size;
        uint8_t byte = byte_at(text, start - 1);
        if (byte == '@' || byte == '_')
            byte = byte_at(text, start - 2);
        if (byte == '"' && word_at(text, start, keys[i].name, keys[i].size))
            return true;
    }
    return false;
}

static bool json_epoch(const Text *text, int64_t colon, Stamp *stamp)
{
    int64_t at = colon + 1 + (byte_at(text, colon + 1) == ' ');
    return is_time_key(text, colon) && epoch_at(text, at + (byte_at(text, at) == '"'), stamp);
}

ALWAYS_INLINE bool leading_epoch(const Text *text, int64_t line, Stamp *stamp)
{
    if (byte_at(text, line) == 0xEF && word_at(text, line, "\xEF\xBB\xBF", 3))
        line += 3;
    return digit_at(text, line + 4) && epoch_at(text, line, stamp);
}

Finding find_known_form(const Text *shared, int64_t *at, Stamp *stamp)
{
    const Text copy = *shared, *text = &copy; /* so that no store can be taken to change it */
    if (byte_at(text, *at - 1) == text->eol && leading_epoch(text, *at, stamp))
        return STAMP;
    for (int64_t anchor = *at; (anchor = next_anchor(text, anchor)) < text->size; anchor++) {
        Finding finding;
        bool is_colon = text->bytes[anchor] == ':';
        if (is_colon && digit_at(text, anchor - 1))
            finding = dated_clock(text, anchor, stamp);
        else if (is_colon)
            finding = json_epoch(text, anchor, stamp) ? STAMP : NO_STAMP;
        else if (text->bytes[anchor] == '.')
            finding = dotted_clock(text, anchor, stamp) ? STAMP : NO_STAMP;
        else
            finding = leading_epoch(text, anchor + 1, stamp) ? STAMP : NO_STAMP;
        if (finding != NO_STAMP) {
            *at = anchor + (text->bytes[anchor] == text->eol);
            return finding;
        }
    }
    return NO_STAMP;
}
