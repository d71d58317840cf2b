/* A backtracking matcher. Fields without separators, as in %y%m%d, may have one digit or two, so
 * the longer reading is tried first and the shorter if the rest then fails.
 */
#include "format.h"

#include "forms.h"

enum { UNSET = -1 };

/* Outside the text every byte is a line end, which no stamp holds. */
ALWAYS_INLINE uint8_t byte_at(const Text *text, int64_t at)
{
    return (uint64_t)at < (uint64_t)text->size ? text->bytes[at] : text->eol;
}

ALWAYS_INLINE bool digit_at(const Text *text, int64_t at)
{
    return is_digit(byte_at(text, at));
}

/* The value of exactly `count` digits, at most 18, or -1. */
static int64_t number_at(const Text *text, int64_t at, int count)
{
    int64_t value = 0;
    for (int i = 0; i < count; i++) {
        if (!digit_at(text, at + i))
            return -1;
        value = value * 10 + (text->bytes[at + i] - '0');
    }
    return value;
}

static bool word_at(const Text *text, int64_t at, const char *word, int size)
{
    return at + size <= text->size && is_word(text->bytes + at, word, size);
}

/* Reads all the digits at *at as millionths, and moves past them. */
static int32_t read_fraction(const Text *text, int64_t *at)
{
    int32_t value = 0;
    for (int32_t unit = 100000; digit_at(text, *at); unit /= 10)
        value += unit * (text->bytes[(*at)++] - '0');
    return value;
}

typedef struct {
    Fields fields;
    int32_t short_year, day_of_year, half_day_hour, afternoon;
    int64_t epoch;
} Match;

static const char *const MONTHS[] = {"january",  "february", "march",  "april",     "may",
                                     "june",     "july",     "august", "september", "october",
                                     "november", "december", NULL};
static const char *const WEEKDAYS[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday",    NULL};

static bool match(const Text *text, int64_t at, const char *format, Match *found);

/* No match ends within a number. */
static bool match_end(const Text *text, int64_t at)
{
    return !(digit_at(text, at - 1) && digit_at(text, at));
}

typedef struct {
    int fewest_digits, most_digits;
    int32_t least, most;
} Limits;

static bool match_number(const Text *text, int64_t at, const char *rest, Match *found,
                         int32_t *field, Limits limits)
{
    for (int count = limits.most_digits; count >= limits.fewest_digits; count--) {
        *field = number_at(text, at, count);
        if (*field >= limits.least && *field <= limits.most && match(text, at + count, rest, found))
            return true;
    }
    return false;
}

static bool match_name(const Text *text, int64_t at, const char *rest, Match *found, int32_t *field,
                       const char *const *names)
{
    for (int i = 0; names[i]; i++) {
        if (!word_at(text, at, names[i], 3))
            continue;
        int size = strlen(names[i]);
        *field = i + 1;
        return (size > 3 && word_at(text, at, names[i], size) &&
                match(text, at + size, rest, found)) ||
               match(text, at + 3, rest, found);
    }
    return false;
}

/* Seconds since 1970 have 9 or 10 digits, so that a line's other numbers do not pass for them. */
static bool match_epoch(const Text *text, int64_t at, const char *rest, Match *found)
{
    static const int counts[] = {10, 9, 13};
    for (int i = 0; i < 3; i++) {
        int64_t value = number_at(text, at, counts[i]);
        found->epoch = value * (counts[i] == 13 ? 1000 : SECOND);
        if (value >= 0 && match(text, at + counts[i], rest, found))
            return true;
    }
    return false;
}

static bool match_offset(const Text *text, int64_t at, const char *rest, Match *found)
{
    uint8_t sign = byte_at(text, at);
    found->fields.zone = zone_of_offset(0);
    if ((sign | 32) == 'z')
        return match(text, at + 1, rest, found);
    int64_t hours = sign == '+' || sign == '-' ? number_at(text, at + 1, 2) : -1;
    if (hours < 0 || hours > 23)
        return false;
    int64_t end = at + 3 + (byte_at(text, at + 3) == ':'), minutes = number_at(text, end, 2);
    if (minutes < 0 || minutes > 59)
        end = at + 1, minutes = 0;
    found->fields.zone = zone_of_offset((sign == '-' ? -60 : 60) * (hours * 60 + minutes));
    return match(text, end + 2, rest, found);
}

/* A zone without a name of its own is written as its offset. An offset outweighs a name. */
static bool match_zone_name(const Text *text, int64_t at, const char *rest, Match *found)
{
    int size = 0;
    while (size < 5 && is_upper(byte_at(text, at + size)))
        size++;
    if (!size)
        return match_offset(text, at, rest, found);
    if (!match(text, at + size, rest, found))
        return false;
    if (!found->fields.zone)
        found->fields.zone = named_zone(text->bytes + at, size);
    return true;
}

static bool match_directive(const Text *text, int64_t at, const char *format, Match *found)
{
    Fields *fields = &found->fields;
    const char *rest = format + 1;
    int32_t weekday;
    switch (*format) {
    case 'Y':
        return match_number(text, at, rest, found, &fields->year, (Limits){4, 4, 1, 9999});
    case 'y':
        return match_number(text, at, rest, found, &found->short_year, (Limits){2, 2, 0, 99});
    case 'm':
        return match_number(text, at, rest, found, &fields->month, (Limits){1, 2, 1, 12});
    case 'd':
        at += byte_at(text, at) == ' ';
        return match_number(text, at, rest, found, &fields->day, (Limits){1, 2, 1, 31});
    case 'j':
        return match_number(text, at, rest, found, &found->day_of_year, (Limits){1, 3, 1, 366});
    case 'H':
        at += byte_at(text, at) == ' ';
        return match_number(text, at, rest, found, &fields->hour, (Limits){1, 2, 0, 23});
    case 'I':
        at += byte_at(text, at) == ' ';
        return match_number(text, at, rest, found, &found->half_day_hour, (Limits){1, 2, 1, 12});
    case 'M':
        return match_number(text, at, rest, found, &fields->minute, (Limits){1, 2, 0, 59});
    case 'S':
        return match_number(text, at, rest, found, &fields->second, (Limits){1, 2, 0, 60});
    case 'f':
        if (!digit_at(text, at))
            return false;
        fields->micros = read_fraction(text, &at);
        return match(text, at, rest, found);
    case 's':
        return match_epoch(text, at, rest, found);
    case 'p':
        found->afternoon = word_at(text, at, "pm", 2);
        return (found->afternoon || word_at(text, at, "am", 2)) && match(text, at + 2, rest, found);
    case 'b':
        return match_name(text, at, rest, found, &fields->month, MONTHS);
    case 'a':
        return match_name(text, at, rest, found, &weekday, WEEKDAYS);
    case 'z':
        return match_offset(text, at, rest, found);
    case 'Z':
        return match_zone_name(text, at, rest, found);
    case '%':
        return byte_at(text, at) == '%' && match(text, at + 1, rest, found);
    default:
        return false;
    }
}

static bool blank_at(const Text *text, int64_t at)
{
    return byte_at(text, at) == ' ' || byte_at(text, at) == '\t';
}

static bool match(const Text *text, int64_t at, const char *format, Match *found)
{
    for (; *format && *format != '%'; format++) {
        if (*format != ' ') {
            if (byte_at(text, at) == text->eol || byte_at(text, at++) != (uint8_t)*format)
                return false;
        } else if (!blank_at(text, at)) {
            return false;
        } else {
            while (blank_at(text, at))
                at++;
        }
    }
    return *format ? match_directive(text, at, format + 1, found) : match_end(text, at);
}

static bool finish(Match *found, Stamp *stamp)
{
    Fields *fields = &found->fields;
    if (found->epoch != UNSET) {
        *stamp = (Stamp){DATED | zone_of_offset(0), found->epoch + fields->micros};
        return true;
    }
    if (found->short_year != UNSET)
        fields->year = full_year(found->short_year);
    if (found->half_day_hour != UNSET)
        fields->hour = found->half_day_hour % 12 + 12 * found->afternoon;
    fields->calendar = fields->year ? DATED : YEARLESS;
    if (found->day_of_year != UNSET && !fields->year) {
        fields->calendar = ORDINAL, fields->day = found->day_of_year;
    } else if (found->day_of_year != UNSET) {
        fields->month = 12;
        while (days_before_month(fields->year, fields->month) >= found->day_of_year)
            fields->month--;
        fields->day = found->day_of_year - days_before_month(fields->year, fields->month);
    }
    return make_stamp(fields, stamp);
}

bool find_formatted(const Text *text, const char *format, int64_t *at, Stamp *stamp)
{
    const Match blank = {
        .fields = {.month = 1, .day = 1},
        .short_year = UNSET,
        .day_of_year = UNSET,
        .half_day_hour = UNSET,
        .epoch = UNSET,
    };
    for (; *at < text->size; ++*at) {
        /* No match starts within a number, nor within a run of blanks that it would skip. */
        if (!match_end(text, *at) || (*format == ' ' && blank_at(text, *at - 1)))
            continue;
        Match found = blank;
        if (match(text, *at, format, &found) && finish(&found, stamp))
            return true;
    }
    return false;
}
