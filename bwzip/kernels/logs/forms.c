/* A stamp is read from left to right:
 *
 *   1. a weekday, if there is one;
 *   2. the date, in one of the shapes under "Dates";
 *   3. the clock;
 *   4. AM or PM, and the zone;
 *   5. after a date without a year, the year that ctime and date(1) put last.
 *
 * Every repetition has a bound, and the bounds add up to less than STAMP_REACH. A function that
 * takes `*at` moves it past what it has read.
 */
#include "forms.h"

typedef const uint8_t *Cursor;

enum { MOST_FRACTION_DIGITS = 18, MOST_BLANKS = 3 };

/* Pieces */

ALWAYS_INLINE int count_digits(Cursor at, int most)
{
    int count = 0;
    while (count < most && is_digit(at[count]))
        count++;
    return count;
}

ALWAYS_INLINE int count_letters(Cursor at, int most)
{
    int count = 0;
    while (count < most && is_letter(at[count]))
        count++;
    return count;
}

ALWAYS_INLINE int64_t take_digits(Cursor *at, int count)
{
    int64_t value = 0;
    for (int i = 0; i < count; i++)
        value = value * 10 + (*(*at)++ - '0');
    return value;
}

/* A whole number of `fewest` to `most` digits. */
ALWAYS_INLINE bool take_number(Cursor *at, int fewest, int most, int32_t *value)
{
    int count = count_digits(*at, most + 1);
    if (count < fewest || count > most)
        return false;
    *value = take_digits(at, count);
    return true;
}

ALWAYS_INLINE bool take(Cursor *at, uint8_t byte)
{
    return **at == byte && ++*at;
}

ALWAYS_INLINE bool take_text(Cursor *at, const char *text)
{
    return !memcmp(*at, text, strlen(text)) && (*at += strlen(text));
}

ALWAYS_INLINE bool take_blanks(Cursor *at)
{
    int count = 0;
    while (count < MOST_BLANKS && is_blank(**at))
        count++, ++*at;
    return count;
}

#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

/* The high bit of each byte of a word that is over 9. */
ALWAYS_INLINE uint64_t over_nine(uint64_t word)
{
    return (((word & EACH_BYTE(0x7F)) + EACH_BYTE(0x76)) | word) & EACH_BYTE(0x80);
}

/* Each byte of the result is a digit times ten, plus the digit after it. */
ALWAYS_INLINE uint64_t in_pairs(uint64_t digits)
{
    return digits * 10 + (digits >> 8);
}

/* Digits, as millionths. The first six are read at once, as their number is hard to predict. */
ALWAYS_INLINE int32_t take_fraction(Cursor *at)
{
    uint64_t digits = load_le64(*at) ^ EACH_BYTE('0');
    int count = __builtin_ctzll(over_nine(digits) | UINT64_C(0x80) << 48) / 8;
    uint64_t pairs = in_pairs(digits & ((UINT64_C(1) << 8 * count) - 1));
    *at += count;
    *at += count_digits(*at, MOST_FRACTION_DIGITS - 6);
    return (uint8_t)pairs * 10000 + (uint8_t)(pairs >> 16) * 100 + (uint8_t)(pairs >> 32);
}

/* The number, from 1, of a name that is written in full or by three letters or more; or 0. */
static int take_name(Cursor *at, const char names[][10], int count)
{
    int size = count_letters(*at, 10);
    for (int i = 0; size >= 3 && size < 10 && i < count; i++) {
        if (is_word(*at, names[i], size)) {
            *at += size;
            return i + 1;
        }
    }
    return 0;
}

static int take_month(Cursor *at)
{
    static const char names[][10] = {"january",   "february", "march",    "april",
                                     "may",       "june",     "july",     "august",
                                     "september", "october",  "november", "december"};
    return take_name(at, names, 12);
}

static bool take_weekday(Cursor *at)
{
    static const char names[][10] = {"monday", "tuesday",  "wednesday", "thursday",
                                     "friday", "saturday", "sunday"};
    Cursor next = *at;
    if (!take_name(&next, names, 7))
        return false;
    take(&next, ',');
    return take_blanks(&next) && (*at = next);
}

ALWAYS_INLINE bool is_recent_year(Cursor at)
{
    return !memcmp(at, "20", 2) || !memcmp(at, "19", 2);
}

/* Zones */

static const Word UTC_NAMES[] = {"utc", "gmt", "z", "ut", "uct"};
static const Word REGIONS[] = {"africa",    "america", "asia",   "atlantic",
                               "australia", "europe",  "indian", "pacific"};

/* Words after a clock that are taken for a zone. search/times/zones.py knows what they mean. */
static const Word ZONE_NAMES[] = {
    "utc",  "gmt",  "cet",  "cest", "est",  "edt",  "cst",  "cdt", "mst",  "mdt", "pst",
    "pdt",  "bst",  "ist",  "jst",  "kst",  "eet",  "eest", "wet", "west", "met", "mest",
    "msk",  "msd",  "hst",  "hdt",  "akst", "akdt", "ast",  "adt", "nst",  "ndt", "aest",
    "aedt", "acst", "acdt", "awst", "awdt", "nzst", "nzdt", "hkt", "sgt",  "pkt", "idt",
    "sast", "cat",  "eat",  "wat",  "wib",  "wita", "wit",  "sst", "chst", "brt", "brst",
    "art",  "clt",  "clst", "cot",  "vet",  "uyt",  "pyt",  "ict", "myt",  "pht", "npt",
    "irst", "irdt", "gst",  "trt",  "mez",  "mesz", "uct"};

int64_t named_zone(const uint8_t *name, int size)
{
    return IS_LISTED(name, size, UTC_NAMES) ? zone_of_offset(0) : zone_of_name(name, size);
}

/* +hh:mm, +hhmm or +hh, and after UTC or GMT also +h and +h:mm. Other signed numbers often
 * follow a time, so an offset that no zone has is taken only where `is_certain`. */
static bool take_offset(Cursor *at, bool is_certain, bool follows_utc, int64_t *zone)
{
    Cursor next = *at;
    int sign = take(&next, '+') ? 1 : take(&next, '-') ? -1 : 0, count = count_digits(next, 5);
    if (!sign || !(count == 2 || count == 4 || (count == 1 && follows_utc)))
        return false;
    int32_t hours = take_digits(&next, count == 1 ? 1 : 2), minutes = 0;
    bool has_colon = count < 4 && *next == ':' && count_digits(next + 1, 3) == 2;
    next += has_colon;
    if (has_colon || count == 4)
        minutes = take_digits(&next, 2);
    if (is_alnum(*next) || (*next == '.' && is_digit(next[1])) || *next == '%')
        return false;
    bool is_real = hours <= (sign > 0 ? 14 : 12) && minutes % 15 == 0 && minutes < 60;
    if (!is_real && !(is_certain && has_colon))
        return false;
    *zone = hours < 24 && minutes < 60 ? zone_of_offset(sign * (hours * 3600 + minutes * 60))
                                       : zone_of_name((Cursor) "offset", 6);
    *at = next;
    return true;
}

/* Europe/Paris, which a tag has no room for. Such a stamp needs --time-zone. */
static bool is_region(Cursor at)
{
    int size = count_letters(at, 11);
    return at[size] == '/' && is_upper(at[0]) && is_upper(at[size + 1]) &&
           IS_LISTED(at, size, REGIONS);
}

/* A name in capitals, perhaps with an offset that says the same more exactly. With `is_any`, the
 * place shows that the word is a zone. */
static bool take_zone_name(Cursor *at, bool is_any, int64_t *zone)
{
    Cursor name = *at;
    int size = count_letters(name, 6);
    Cursor next = name + size;
    if (size < 3 || size > 5 || !is_upper(name[0]) || !is_upper(next[-1]) || is_digit(*next) ||
        *next == '_' || *next == '=')
        return false;
    /* Most other words are spared the list by their last letter. */
    bool may_be_listed = is_any_of(next[-1], "TCKDBAZ");
    if (!is_any && !(may_be_listed && IS_LISTED(name, size, ZONE_NAMES)))
        return false;
    if (!take_offset(&next, false, IS_LISTED(name, size, UTC_NAMES), zone)) {
        if ((*next == '-' || *next == '/' || *next == '.') && is_alnum(next[1]))
            return false;
        *zone = named_zone(name, size);
    }
    *at = next;
    return true;
}

ALWAYS_INLINE void take_zone(Cursor *at, bool has_seconds, int64_t *zone)
{
    Cursor next = *at;
    if ((*next | 32) == 'z' && !is_alnum(next[1])) {
        *zone = zone_of_offset(0), ++*at;
        return;
    }
    bool is_spaced = take(&next, ' ');
    if (*next == '+' || *next == '-') {
        if (take_offset(&next, has_seconds && !is_spaced, false, zone))
            *at = next;
        return;
    }
    if (is_spaced && next[0] == 'Z' && (next[1] <= ' ' || next[1] == ']' || next[1] == '"')) {
        *zone = zone_of_offset(0), *at = next + 1;
        return;
    }
    bool is_enclosed = take(&next, '[') || take(&next, '(');
    if (!is_upper(*next))
        return;
    /* These two levels are the commonest words here. */
    if (!memcmp(next, "INFO", 4) || !memcmp(next, "DEBU", 4))
        return;
    if (!is_upper(next[1]) && is_region(next))
        *zone = zone_of_name((Cursor) "region", 6);
    else if (take_zone_name(&next, false, zone))
        *at = next + (is_enclosed && (*next == ']' || *next == ')'));
}

/* Clocks */

/* The words for before and after noon that Chinese, Japanese and Korean use: 1 or 2, or else 0. */
static int take_eastern_half(Cursor *at)
{
    static const char words[][7] = {"上午", "下午", "午前", "午後", "오전", "오후"};
    for (int i = 0; i < 6; i++) {
        if (take_text(at, words[i]))
            return 1 + i % 2;
    }
    return 0;
}

/* AM, pm or p.m.: 1 or 2, or else 0. A host may be called pm, so syslog's needs capitals. */
ALWAYS_INLINE int take_half(Cursor *at, bool needs_capitals)
{
    Cursor next = *at;
    /* Since version 20, Java puts a narrow no-break space here. */
    (void)(take(&next, ' ') || take_text(&next, "\xE2\x80\xAF") || take_text(&next, "\xC2\xA0"));
    int half = (*next | 32) == 'a' ? 1 : (*next | 32) == 'p' ? 2 : 0;
    if (!half) {
        if (*next < 0x80 || !(half = take_eastern_half(&next)))
            return 0;
    } else if (needs_capitals && !is_upper(*next)) {
        return 0;
    } else if (is_word(next + 1, ".m.", 3)) {
        next += 4;
    } else if ((next[1] | 32) == 'm' && !is_alnum(next[2]) && next[2] != '_' && next[2] != '=' &&
               !((next[2] == '-' || next[2] == '.') && is_letter(next[3]))) {
        next += 2;
    } else {
        return 0;
    }
    *at = next;
    return half;
}

/* What a date allows or demands of the clock that follows it. */
enum {
    NEEDS_SECONDS = 1,
    NEEDS_FRACTION = 2,
    MAY_BE_DOTTED = 4,   /* 10.15.00.123456, with a zone in minutes, as Db2 writes it */
    MAY_BE_JOINED = 8,   /* 101500 */
    MAY_BE_UNPADDED = 16 /* 1:2:35:78, whose last number is milliseconds */
};

/* Without the fraction, this is as often a part of a file's name. */
static bool take_dotted_clock(Cursor *at, Fields *fields)
{
    if (!(take_number(at, 2, 2, &fields->hour) && take(at, '.') &&
          take_number(at, 2, 2, &fields->minute) && take(at, '.') &&
          take_number(at, 2, 2, &fields->second) && (take(at, '.') || take(at, ':')) &&
          is_digit(**at)))
        return false;
    fields->micros = take_fraction(at);
    Cursor next = *at;
    int32_t sign = take(&next, '+') ? 1 : take(&next, '-') ? -1 : 0, minutes;
    if (sign && take_number(&next, 3, 3, &minutes) && !is_letter(*next))
        fields->zone = zone_of_offset(sign * 60 * minutes), *at = next;
    return true;
}

/* The clock and all that follows it. `is_plain` says that it had seconds, and no AM or PM. */
ALWAYS_INLINE bool take_clock(Cursor *at, int rules, Fields *fields, bool *is_plain)
{
    int half = 0, fewest = rules & MAY_BE_UNPADDED ? 1 : 2;
    bool has_seconds = true;
    if (**at >= 0x80 && (half = take_eastern_half(at)))
        take(at, ' ');
    if (rules & MAY_BE_DOTTED && (*at)[2] == '.')
        return take_dotted_clock(at, fields);
    if (rules & MAY_BE_JOINED && count_digits(*at, 7) == 6) {
        fields->hour = take_digits(at, 2);
        fields->minute = take_digits(at, 2);
        fields->second = take_digits(at, 2);
    } else if (!(take_number(at, 1, 2, &fields->hour) && take(at, ':') &&
                 take_number(at, fewest, 2, &fields->minute))) {
        return false;
    } else if ((has_seconds = **at == ':' && is_digit((*at)[1]))) {
        if (++*at, !take_number(at, fewest, 2, &fields->second))
            return false;
    } else if (rules & NEEDS_SECONDS) {
        return false;
    }
    Cursor after = *at + 1;
    if (has_seconds && (**at == '.' || **at == ',') && is_digit(*after))
        fields->micros = take_fraction(&after), *at = after;
    else if (has_seconds && **at == ':' && take_number(&after, 2 * fewest - 1, 3, &fields->micros))
        fields->micros *= 1000, *at = after;
    else if (rules & NEEDS_FRACTION)
        return false;
    if (!half)
        half = take_half(at, fields->calendar == YEARLESS);
    if (half && fields->hour <= 12)
        fields->hour = fields->hour % 12 + 12 * (half - 1);
    take_zone(at, has_seconds, &fields->zone);
    *is_plain = has_seconds && !half;
    return true;
}

/* Dates. Each reads up to the clock, and gives the rules for that, or NO_DATE. */

enum { NO_DATE = -1 };

/* Blanks, ", ", " - ", " at " or " @ ". */
ALWAYS_INLINE bool take_gap(Cursor *at)
{
    take(at, ',');
    if (!take_blanks(at))
        return false;
    if (!is_digit(**at))
        (void)(take_text(at, "- ") || take_text(at, "at ") || take_text(at, "@ "));
    return true;
}

/* 2026-03-01, 2026/3/1, 2026.03.01 or 2026-Mar-01, without what joins it to the clock. */
ALWAYS_INLINE bool take_year_first(Cursor *at, Fields *fields)
{
    fields->year = take_digits(at, 4);
    uint8_t mark = *(*at)++;
    return (mark == '-' || mark == '/' || mark == '.') &&
           (take_number(at, 1, 2, &fields->month) || (fields->month = take_month(at))) &&
           take(at, mark) && take_number(at, 1, 2, &fields->day);
}

ALWAYS_INLINE int year_first_date(Cursor *at, uint8_t before, Fields *fields)
{
    if (!take_year_first(at, fields))
        return NO_DATE;
    if (take(at, 'T') || take_gap(at) || take(at, 't'))
        return 0;
    if (take(at, '-'))
        return NEEDS_SECONDS | MAY_BE_DOTTED;
    /* In app.log.2026-03-01_10:15:00 the date is a part of a file's name. */
    bool is_in_name = before == '.' || before == '-' || before == '_' || is_letter(before);
    return !is_in_name && (take(at, '_') || take(at, ':')) ? NEEDS_SECONDS : NO_DATE;
}

/* 20260301, or with `year_digits` 2, 260301. */
static void take_joined_date(Cursor *at, int year_digits, Fields *fields)
{
    fields->year = full_year(take_digits(at, year_digits));
    fields->month = take_digits(at, 2);
    fields->day = take_digits(at, 2);
}

static int joined_date(Cursor *at, uint8_t before, Fields *fields)
{
    if (!is_recent_year(*at) || before == '.' || before == '-' || before == '_' || before == '/')
        return NO_DATE;
    take_joined_date(at, 4, fields);
    if (take(at, 'T') || take(at, '-') || take_blanks(at))
        return NEEDS_SECONDS | MAY_BE_JOINED | MAY_BE_UNPADDED;
    return NO_DATE;
}

static const Word ENDINGS[] = {"st", "nd", "rd", "th"};

/* Mar  1, March 1st, 2026, or Mar/01/2026. The caller has set the year, if one came before. */
static int month_first_date(Cursor *at, Fields *fields)
{
    if (!(fields->month = take_month(at)))
        return NO_DATE;
    uint8_t mark = **at;
    if (mark == '/' || mark == '-') {
        ++*at;
        return take_number(at, 1, 2, &fields->day) && take(at, mark) &&
                       take_number(at, 4, 4, &fields->year) && take_gap(at)
                   ? 0
                   : NO_DATE;
    }
    take(at, '.');
    if (!take_blanks(at) || !take_number(at, 1, 2, &fields->day))
        return NO_DATE;
    if (is_letter(**at) && IS_LISTED(*at, 2, ENDINGS))
        *at += 2;
    if (!take_gap(at))
        return NO_DATE;
    if (fields->year)
        return NEEDS_SECONDS;
    if (take_number(at, 4, 4, &fields->year))
        return take_gap(at) ? 0 : NO_DATE;
    fields->calendar = YEARLESS;
    return NEEDS_SECONDS;
}

/* 01/Mar/2026, 1 March 2026, 01-MAR-26 or 1 Mar; and 03/04/2026 or 3.4.26, whose order is open. */
static int short_number_first_date(Cursor *at, Fields *fields, bool *is_common_log)
{
    take_number(at, 1, 2, &fields->day);
    uint8_t mark = *(*at)++;
    if (mark != '/' && mark != '-' && mark != '.' && mark != ' ')
        return NO_DATE;
    if (is_digit(**at)) {
        fields->calendar = NUMBERED;
        if (mark == ' ' || !take_number(at, 1, 2, &fields->month) || !take(at, mark) ||
            !(take_number(at, 2, 2, &fields->year) ||
              (is_recent_year(*at) && take_number(at, 4, 4, &fields->year))))
            return NO_DATE;
        return take_gap(at) ? 0 : take(at, '-') || take(at, ':') ? NEEDS_SECONDS : NO_DATE;
    }
    if (!(fields->month = take_month(at)) || !take(at, mark))
        return NO_DATE;
    if (mark != ' ' && take_number(at, 2, 2, &fields->year)) {
        fields->year = full_year(fields->year);
    } else if (!take_number(at, 4, 4, &fields->year)) {
        fields->calendar = YEARLESS;
        return mark == ' ' ? NEEDS_SECONDS : NO_DATE;
    }
    if ((*is_common_log = take(at, ':')))
        return NEEDS_SECONDS;
    return take_gap(at) ? 0 : NO_DATE;
}

/* glog's I0301, and I20260301 in its later versions. */
static int glog_date(Cursor *at, Fields *fields)
{
    int count = count_digits(++*at, 9);
    if (count == 8 && is_recent_year(*at)) {
        take_joined_date(at, 4, fields);
    } else if (count == 4) {
        fields->calendar = YEARLESS;
        fields->month = take_digits(at, 2);
        fields->day = take_digits(at, 2);
    } else {
        return NO_DATE;
    }
    return take(at, ' ') ? NEEDS_SECONDS | NEEDS_FRACTION : NO_DATE;
}

/* Whole stamps */

/* The year in "Sun Mar  1 10:15:00 CET 2026" and in git's "Sun Mar 1 10:15:00 2026 +0100". Without
 * a weekday, a number there is as often a part of the message, so it must be a likely year. */
static void take_last_year(Cursor *at, bool has_weekday, Fields *fields)
{
    Cursor next = *at;
    int64_t zone = fields->zone;
    int32_t year;
    if (!take(&next, ' '))
        return;
    if (has_weekday && !zone && take_zone_name(&next, true, &zone) && !take(&next, ' '))
        return;
    if (!take_number(&next, 4, 4, &year) || is_letter(*next) ||
        (!has_weekday && (year < 1990 || year > 2039 || *next == '-' || *next == '/')))
        return;
    if (!zone)
        take_zone(&next, false, &zone);
    fields->calendar = DATED, fields->year = year, fields->zone = zone;
    *at = next;
}

ALWAYS_INLINE bool finish(Cursor start, Cursor at, int rules, bool has_weekday, Fields *fields,
                          Reading *reading)
{
    bool is_plain = false;
    if (rules == NO_DATE || !take_clock(&at, rules, fields, &is_plain))
        return false;
    if (fields->calendar == YEARLESS && !(rules & NEEDS_FRACTION))
        take_last_year(&at, has_weekday, fields);
    reading->size = at - start;
    reading->is_iso = is_plain && is_digit(start[0]) && start[4] == '-' && start[7] == '-' &&
                      is_digit(start[9]) && is_digit(start[11]) && start[13] == ':';
    return make_stamp(fields, &reading->stamp);
}

__attribute__((noinline)) static bool read_any_shape(Cursor start, uint8_t before, Reading *reading)
{
    Fields fields = {0};
    Cursor at = start;
    bool has_weekday = is_letter(*at) && take_weekday(&at);
    int count = count_digits(at, 9), rules = NO_DATE;
    if (count == 4 && at[4] == ' ' && is_recent_year(at)) {
        fields.year = take_digits(&at, 4);
        at++;
        rules = month_first_date(&at, &fields);
    } else if (count == 4) {
        rules = year_first_date(&at, has_weekday ? ' ' : before, &fields);
    } else if (count == 8) {
        rules = joined_date(&at, before, &fields);
    } else if (count == 1 || count == 2) {
        rules = short_number_first_date(&at, &fields, &reading->is_common_log);
    } else if (!count && is_digit(at[1]) && is_any_of(*at, "IWEF")) {
        rules = glog_date(&at, &fields);
    } else if (!count) {
        rules = month_first_date(&at, &fields);
    }
    return finish(start, at, rules, has_weekday, &fields, reading);
}

/* The commonest stamp, 2026-03-01T10:15:00 or the same with a blank, is read eight bytes at a time.
 * False leaves the text to the code for any shape, which would read this one in the same way. */
ALWAYS_INLINE bool read_iso(Cursor start, Reading *reading)
{
    /* Where the layout fits, digits become their values and the marks become 0. */
    uint64_t date = load_le64(start) ^ load_le64("0000-00-");
    uint64_t clock = load_le64(start + 11) ^ load_le64("00:00:00");
    if (over_nine(date) | over_nine(clock) | (date & load_le64("\0\0\0\0\xFF\0\0\xFF")) |
            (clock & load_le64("\0\0\xFF\0\0\xFF\0\0")) ||
        !is_digit(start[8]) || !is_digit(start[9]) || !is_any_of(start[10], "T ") ||
        is_digit(start[19]) || start[19] == ':')
        return false;
    date = in_pairs(date), clock = in_pairs(clock);
    Fields fields = {.year = (uint8_t)date * 100 + (uint8_t)(date >> 16),
                     .month = (uint8_t)(date >> 40),
                     .day = (start[8] - '0') * 10 + start[9] - '0',
                     .hour = (uint8_t)clock,
                     .minute = (uint8_t)(clock >> 24),
                     .second = (uint8_t)(clock >> 48)};
    Cursor at = start + 19;
    if (is_any_of(*at, ".,") && is_digit(at[1]))
        at++, fields.micros = take_fraction(&at);
    if (take_half(&at, false))
        return false;
    take_zone(&at, true, &fields.zone);
    reading->size = at - start;
    reading->is_iso = true;
    return make_stamp(&fields, &reading->stamp);
}

bool read_date_and_clock(const uint8_t *start, uint8_t before, Reading *reading)
{
    reading->is_common_log = false;
    return (start[4] == '-' && read_iso(start, reading)) || read_any_shape(start, before, reading);
}

static bool give_epoch(Cursor start, Cursor end, int64_t micros, Reading *reading)
{
    *reading = (Reading){.stamp = {DATED | zone_of_offset(0), micros}, .size = end - start};
    return true;
}

/* A number of `count` digits, of which the first `seconds` count seconds, and any fraction. */
static int64_t take_epoch(Cursor *at, int count, int seconds)
{
    Cursor end = *at + count;
    int64_t micros = take_digits(at, seconds) * SECOND;
    if (count > seconds)
        micros += take_fraction(at);
    *at = end;
    if (*end == '.' && is_digit(end[1])) {
        ++*at;
        int32_t fraction = take_fraction(at);
        micros += count == seconds ? fraction : count == seconds + 3 ? fraction / 1000 : 0;
    }
    return micros;
}

bool read_epoch(const uint8_t *start, Reading *reading)
{
    Cursor at = start;
    if (*at != '1' && *at != '2')
        return false;
    if (at[1] == '.') { /* 1.7723601001e+09, as zap writes a float */
        int count = count_digits(at + 2, MOST_FRACTION_DIGITS);
        Cursor end = at + 2 + count;
        if (!count || (*end++ | 32) != 'e' || !(take_text(&end, "+09") || take(&end, '9')) ||
            is_alnum(*end))
            return false;
        int64_t micros = *at - '0';
        for (int i = 0; i < 15; i++)
            micros = micros * 10 + (i < count ? at[2 + i] - '0' : 0);
        return give_epoch(start, end, micros, reading);
    }
    int count = count_digits(at, 20);
    if (count < 10 || count % 3 != 1 || is_letter(at[count]))
        return false;
    int64_t micros = take_epoch(&at, count, 10);
    return give_epoch(start, at, micros, reading);
}

bool read_opening(const uint8_t *start, Reading *reading)
{
    /* A row of numbers that commas part is told at once from every form. */
    if (is_digit(*start) && start[count_digits(start, 9)] == ',')
        return false;
    if (read_date_and_clock(start, 0, reading) || read_epoch(start, reading))
        return true;
    Fields fields = {0};
    Cursor at = start;
    int count = count_digits(at, 15), rules = NO_DATE;
    if (count == 14 && is_recent_year(at)) { /* 20260301101500 */
        take_joined_date(&at, 4, &fields);
        rules = MAY_BE_JOINED;
    } else if (count == 6) { /* 260301 101500 in HDFS, and 260301 10:15:00 in MySQL */
        take_joined_date(&at, 2, &fields);
        rules = take_blanks(&at) ? NEEDS_SECONDS | MAY_BE_JOINED : NO_DATE;
    } else if (count == 2 && at[2] == '-' && count_digits(at + 3, 3) == 2 && at[5] == ' ') {
        fields.calendar = YEARLESS; /* Android's 03-01 */
        fields.month = take_digits(&at, 2), at++;
        fields.day = take_digits(&at, 2), at++;
        rules = NEEDS_SECONDS | NEEDS_FRACTION;
    }
    reading->is_common_log = false;
    return finish(start, at, rules, false, &fields, reading);
}

bool read_value(const uint8_t *start, int64_t size, Reading *reading)
{
    if (read_opening(start, reading))
        return true;
    Fields fields = {0};
    Cursor at = start;
    int count = count_digits(at, 20);
    bool is_date = count == 4 && take_year_first(&at, &fields);
    if (count == 8 && is_recent_year(at))
        take_joined_date(&at, 4, &fields), is_date = true;
    if (is_date && at - start == size && make_stamp(&fields, &reading->stamp)) {
        reading->size = size;
        return true;
    }
    /* The unit is the largest that keeps the time before the year 5138. */
    int seconds = count <= 11 ? count : 9 + (count - 12) % 3;
    at = start;
    int64_t micros = count && count < 20 ? take_epoch(&at, count, seconds) : 0;
    return size && at - start == size && give_epoch(start, at, micros, reading);
}
