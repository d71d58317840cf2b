/* A backtracking matcher. Fields without separators, as in %y%m%d, may have one digit or two, so
 * the longer reading is tried first and the shorter if the rest then fails.
 */
#include "format.h"

#include <string.h>

enum { UNSET = -1 };

typedef struct {
    Fields fields;
    int32_t short_year, day_of_year, half_day_hour, afternoon;
    int64_t epoch;
} Reading;

static const char *const MONTHS[] = {"january",  "february", "march",  "april",     "may",
                                     "june",     "july",     "august", "september", "october",
                                     "november", "december", NULL};
static const char *const WEEKDAYS[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday",    NULL};

static bool match(const Text *text, int64_t at, const char *format, Reading *reading);

/* No match ends within a number. */
static bool match_end(const Text *text, int64_t at)
{
    return !(digit_at(text, at - 1) && digit_at(text, at));
}

typedef struct {
    int fewest_digits, most_digits;
    int32_t least, most;
} Limits;

static bool match_number(const Text *text, int64_t at, const char *rest, Reading *reading,
                         int32_t *field, Limits limits)
{
    for (int count = limits.most_digits; count >= limits.fewest_digits; count--) {
        *field = number_at(text, at, count);
        if (*field >= limits.least && *field <= limits.most &&
            match(text, at + count, rest, reading))
            return true;
    }
    return false;
}

static bool match_name(const Text *text, int64_t at, const char *rest, Reading *reading,
                       int32_t *field, const char *const *names)
{
    for (int i = 0; names[i]; i++) {
        if (!word_at(text, at, names[i], 3))
            continue;
        int size = strlen(names[i]);
        *field = i + 1;
        return (size > 3 && word_at(text, at, names[i], size) &&
                match(text, at + size, rest, reading)) ||
               match(text, at + 3, rest, reading);
    }
    return false;
}

/* Seconds since 1970 have 9 or 10 digits, so that a line's other numbers do not pass for them. */
static bool match_epoch(const Text *text, int64_t at, const char *rest, Reading *reading)
{
    static const int counts[] = {10, 9, 13};
    for (int i = 0; i < 3; i++) {
        int64_t value = number_at(text, at, counts[i]);
        reading->epoch = value * (counts[i] == 13 ? 1000 : SECOND);
        if (value >= 0 && match(text, at + counts[i], rest, reading))
            return true;
    }
    return false;
}

static bool match_offset(const Text *text, int64_t at, const char *rest, Reading *reading)
{
    uint8_t sign = byte_at(text, at);
    reading->fields.zone = 0;
    if (sign == 'Z')
        return match(text, at + 1, rest, reading);
    int64_t hours = sign == '+' || sign == '-' ? number_at(text, at + 1, 2) : -1;
    if (hours < 0 || hours > 23)
        return false;
    int64_t end = at + 3 + (byte_at(text, at + 3) == ':'), minutes = number_at(text, end, 2);
    if (minutes < 0 || minutes > 59)
        end = at + 1, minutes = 0;
    reading->fields.zone = (sign == '-' ? -60 : 60) * (hours * 60 + minutes);
    return match(text, end + 2, rest, reading);
}

/* Any name but UTC's is taken for the local zone's. */
static bool match_zone_name(const Text *text, int64_t at, const char *rest, Reading *reading)
{
    int size = 0;
    while (size < 5 && (uint8_t)(byte_at(text, at + size) - 'A') < 26)
        size++;
    bool is_utc = (size == 1 && byte_at(text, at) == 'Z') ||
                  (size == 3 && (word_at(text, at, "utc", 3) || word_at(text, at, "gmt", 3)));
    if (!size || !match(text, at + size, rest, reading))
        return false;
    if (is_utc && reading->fields.zone == NO_ZONE)
        reading->fields.zone = 0;
    return true;
}

static bool match_directive(const Text *text, int64_t at, const char *format, Reading *reading)
{
    Fields *fields = &reading->fields;
    const char *rest = format + 1;
    int32_t weekday;
    switch (*format) {
    case 'Y':
        return match_number(text, at, rest, reading, &fields->year, (Limits){4, 4, 1, 9999});
    case 'y':
        return match_number(text, at, rest, reading, &reading->short_year, (Limits){2, 2, 0, 99});
    case 'm':
        return match_number(text, at, rest, reading, &fields->month, (Limits){1, 2, 1, 12});
    case 'd':
        at += byte_at(text, at) == ' ';
        return match_number(text, at, rest, reading, &fields->day, (Limits){1, 2, 1, 31});
    case 'j':
        return match_number(text, at, rest, reading, &reading->day_of_year, (Limits){1, 3, 1, 366});
    case 'H':
        return match_number(text, at, rest, reading, &fields->hour, (Limits){1, 2, 0, 23});
    case 'I':
        return match_number(text, at, rest, reading, &reading->half_day_hour,
                            (Limits){1, 2, 1, 12});
    case 'M':
        return match_number(text, at, rest, reading, &fields->minute, (Limits){1, 2, 0, 59});
    case 'S':
        return match_number(text, at, rest, reading, &fields->second, (Limits){1, 2, 0, 60});
    case 'f':
        if (!digit_at(text, at))
            return false;
        fields->micros = read_fraction(text, &at);
        return match(text, at, rest, reading);
    case 's':
        return match_epoch(text, at, rest, reading);
    case 'p':
        reading->afternoon = word_at(text, at, "pm", 2);
        return (reading->afternoon || word_at(text, at, "am", 2)) &&
               match(text, at + 2, rest, reading);
    case 'b':
        return match_name(text, at, rest, reading, &fields->month, MONTHS);
    case 'a':
        return match_name(text, at, rest, reading, &weekday, WEEKDAYS);
    case 'z':
        return match_offset(text, at, rest, reading);
    case 'Z':
        return match_zone_name(text, at, rest, reading);
    case '%':
        return byte_at(text, at) == '%' && match(text, at + 1, rest, reading);
    default:
        return false;
    }
}

static bool blank_at(const Text *text, int64_t at)
{
    return byte_at(text, at) == ' ' || byte_at(text, at) == '\t';
}

static bool match(const Text *text, int64_t at, const char *format, Reading *reading)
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
    return *format ? match_directive(text, at, format + 1, reading) : match_end(text, at);
}

static bool finish(Reading *reading, Stamp *stamp)
{
    Fields *fields = &reading->fields;
    if (reading->epoch != UNSET) {
        *stamp = (Stamp){ZONED, reading->epoch + fields->micros};
        return true;
    }
    if (reading->short_year != UNSET)
        fields->year = reading->short_year + (reading->short_year < 69 ? 2000 : 1900);
    if (reading->half_day_hour != UNSET)
        fields->hour = reading->half_day_hour % 12 + 12 * reading->afternoon;
    if (reading->day_of_year != UNSET) {
        int32_t year = fields->year == NO_YEAR ? LEAP_YEAR : fields->year;
        fields->month = 12;
        while (days_before_month(year, fields->month) >= reading->day_of_year)
            fields->month--;
        fields->day = reading->day_of_year - days_before_month(year, fields->month);
    }
    return make_stamp(fields, stamp);
}

bool find_formatted(const Text *text, const char *format, int64_t *at, Stamp *stamp)
{
    const Reading blank = {
        .fields = {.year = NO_YEAR, .month = 1, .day = 1, .zone = NO_ZONE},
        .short_year = UNSET,
        .day_of_year = UNSET,
        .half_day_hour = UNSET,
        .epoch = UNSET,
    };
    for (; *at < text->size; ++*at) {
        /* No match starts within a number, nor within a run of blanks that it would skip. */
        if (!match_end(text, *at) || (*format == ' ' && blank_at(text, *at - 1)))
            continue;
        Reading reading = blank;
        if (match(text, *at, format, &reading) && finish(&reading, stamp))
            return true;
    }
    return false;
}
