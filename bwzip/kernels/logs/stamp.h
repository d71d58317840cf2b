/* A stamp as it is written, and the pieces from which both kinds of parser build one.
 *
 * Nothing here knows a zone's rules or today's date, so a result depends on the text alone.
 * docs/format-times.md describes tags and values.
 */
#ifndef BWZIP_STAMP_H
#define BWZIP_STAMP_H

#include <stdbool.h>
#include <stdint.h>

#include "cpu.h"
#include "unaligned.h"

#define SECOND INT64_C(1000000)
#define DAY (86400 * SECOND)
#define LEAP_YEAR_LENGTH (366 * DAY)

/* How a stamp names its day. Its value is that day's number times DAY, plus the time of day. */
typedef enum {
    DATED,    /* days from 1970 */
    YEARLESS, /* days from the start of a leap year */
    ORDINAL,  /* days from the start of a year that may or may not be one */
    NUMBERED, /* three numbers in an unknown order, as in 03/04/26: see pack_numbers() */
    /* A survey reads a NUMBERED stamp in each of these orders, and counts days from 1970. */
    DAY_FIRST,
    MONTH_FIRST,
    YEAR_FIRST,
} Calendar;

/* A tag is a calendar, one of these two flags if there is a zone, and from bit 8 on that zone. */
enum { CALENDAR_MASK = 7, HAS_OFFSET = 8, HAS_NAME = 16, ZONE_SHIFT = 8 };

typedef struct {
    int64_t tag, value;
} Stamp;

/* Unless it `has_nul`, no time is spent on looking for NULs within lines. */
typedef struct {
    const uint8_t *bytes;
    int64_t size;
    uint8_t eol;
    bool has_nul;
} Text;

/* For a NUMBERED date, `day`, `month` and `year` are its three numbers from left to right. `zone`
 * is the part of a tag that says it, or 0. */
typedef struct {
    Calendar calendar;
    int32_t year, month, day, hour, minute, second, micros;
    int64_t zone;
} Fields;

enum { LEAP_YEAR = 2000 };

/* A day is added, so that no offset is negative. */
ALWAYS_INLINE int64_t zone_of_offset(int32_t seconds_east)
{
    return HAS_OFFSET | (int64_t)(seconds_east + 86400) << ZONE_SHIFT;
}

/* Five bits for each letter, of at most six. */
ALWAYS_INLINE int64_t zone_of_name(const uint8_t *name, int size)
{
    int64_t letters = 0;
    for (int i = 0; i < size; i++)
        letters = letters << 5 | (name[i] & 31);
    return HAS_NAME | letters << ZONE_SHIFT;
}

ALWAYS_INLINE bool is_digit(uint8_t byte)
{
    return (uint8_t)(byte - '0') < 10;
}

ALWAYS_INLINE bool is_upper(uint8_t byte)
{
    return (uint8_t)(byte - 'A') < 26;
}

ALWAYS_INLINE bool is_letter(uint8_t byte)
{
    return is_upper(byte & ~32);
}

ALWAYS_INLINE bool is_alnum(uint8_t byte)
{
    return is_digit(byte) || is_letter(byte);
}

ALWAYS_INLINE bool is_blank(uint8_t byte)
{
    return byte == ' ' || byte == '\t';
}

/* With a literal for `bytes`, this compiles to a few comparisons. */
ALWAYS_INLINE bool is_any_of(uint8_t byte, const char *bytes)
{
    bool is_found = false;
#pragma GCC unroll 16
    for (unsigned i = 0; i < __builtin_strlen(bytes); i++)
        is_found |= byte == (uint8_t)bytes[i];
    return is_found;
}

ALWAYS_INLINE uint8_t lowered(uint8_t byte)
{
    return is_upper(byte) ? byte | 32 : byte;
}

/* Whether `word`, which is in lower case, stands at `at` in any case. */
ALWAYS_INLINE bool is_word(const uint8_t *at, const char *word, int size)
{
    for (int i = 0; i < size; i++) {
        if (lowered(at[i]) != (uint8_t)word[i])
            return false;
    }
    return true;
}

/* A list of words in lower case, each padded with NULs, so that it compares as whole numbers. */
typedef char Word[32];

#define IS_LISTED(at, size, list) is_listed(at, size, list, sizeof list / sizeof *list)

/* Whether these bytes, in lower case, are one of the words. */
ALWAYS_INLINE bool is_listed(const uint8_t *at, int64_t size, const Word *list, int count)
{
    if (!size || size >= (int64_t)sizeof(Word))
        return false;
    uint64_t start = 0;
    for (int i = 0; i < size && i < 8; i++)
        start |= (uint64_t)lowered(at[i]) << 8 * i;
    for (int i = 0; i < count; i++) {
        if (load_le64(list[i]) == start && !list[i][size] && list[i][size - 1] &&
            is_word(at, list[i], size))
            return true;
    }
    return false;
}

ALWAYS_INLINE bool is_leap(uint32_t year)
{
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

/* Days from the start of year 1 to the start of this one. */
ALWAYS_INLINE int64_t days_before_year(uint32_t year)
{
    year--;
    return year * 365 + year / 4 - year / 100 + year / 400;
}

/* Days of the year before a month from 1 to 13. */
ALWAYS_INLINE int days_before_month(uint32_t year, int month)
{
    static const int16_t days[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    return days[month - 1] + (month > 2 && is_leap(year));
}

/* Sets the days from 1970, unless there is no such date. */
ALWAYS_INLINE bool count_days(int32_t year, int32_t month, int32_t day, int64_t *days)
{
    if (year < 1 || month < 1 || month > 12 || day < 1)
        return false;
    int day_of_year = days_before_month(year, month) + day - 1;
    *days = day_of_year + days_before_year(year) - days_before_year(1970);
    return day <= 28 || day_of_year < days_before_month(year, month + 1);
}

/* As strptime has it. */
ALWAYS_INLINE int32_t full_year(int32_t year)
{
    return year >= 100 ? year : year + (year < 69 ? 2000 : 1900);
}

/* The first two numbers have at most two digits, and the last at most four. */
ALWAYS_INLINE int64_t pack_numbers(int32_t first, int32_t second, int32_t third)
{
    return (third * 100 + second) * 100 + first;
}

/* Reads the packed numbers of a date in one order, unless they are no date in it. */
static inline bool days_in_order(int64_t numbers, Calendar order, int64_t *days)
{
    int32_t first = numbers % 100, second = numbers / 100 % 100, third = numbers / 10000;
    if (order == YEAR_FIRST)
        return count_days(full_year(first), second, third, days);
    return order == DAY_FIRST ? count_days(full_year(third), second, first, days)
                              : count_days(full_year(third), first, second, days);
}

/* False if there is no such time. */
ALWAYS_INLINE bool make_stamp(const Fields *fields, Stamp *stamp)
{
    if (fields->hour > 23 || fields->minute > 59 || fields->second > 60)
        return false;
    int64_t days;
    if (fields->calendar == DATED) {
        if (!count_days(fields->year, fields->month, fields->day, &days))
            return false;
    } else if (fields->calendar == YEARLESS) {
        if (!count_days(LEAP_YEAR, fields->month, fields->day, &days))
            return false;
        days -= days_before_year(LEAP_YEAR) - days_before_year(1970);
    } else if (fields->calendar == ORDINAL) {
        days = fields->day - 1;
    } else {
        int64_t numbers = pack_numbers(fields->day, fields->month, fields->year);
        if (!days_in_order(numbers, DAY_FIRST, &days) &&
            !days_in_order(numbers, MONTH_FIRST, &days) &&
            !days_in_order(numbers, YEAR_FIRST, &days))
            return false;
        days = numbers;
    }
    /* A leap second stays in its own minute. */
    int32_t second = fields->second < 60 ? fields->second : 59;
    stamp->tag = fields->calendar | fields->zone;
    stamp->value =
        days * DAY + (fields->hour * 3600 + fields->minute * 60 + second) * SECOND + fields->micros;
    return true;
}

#endif
