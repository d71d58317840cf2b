/* A timestamp as it is written, and the pieces from which both kinds of parser build one.
 *
 * Nothing here knows the local zone or today's date, so a result depends on the text alone.
 */
#ifndef BWZIP_STAMP_H
#define BWZIP_STAMP_H

#include <stdbool.h>
#include <stdint.h>

#include "cpu.h"

#define SECOND INT64_C(1000000)

/* What a stamp's microseconds count from. */
typedef enum {
    ZONED,    /* 1970 in UTC */
    LOCAL,    /* 1970 on the writer's wall clock */
    YEARLESS, /* the start of a leap year on that clock */
    STAMP_KINDS
} StampKind;

typedef struct {
    StampKind kind;
    int64_t micros;
} Stamp;

typedef struct {
    const uint8_t *bytes;
    int64_t size;
    uint8_t eol;
} Text;

enum { NO_YEAR = -1, NO_ZONE = INT32_MIN, LEAP_YEAR = 2000 };

/* `zone` is in seconds east of UTC. */
typedef struct {
    int32_t year, month, day, hour, minute, second, micros, zone;
} Fields;

/* Outside the text every byte is a line end, which no timestamp holds. */
ALWAYS_INLINE uint8_t byte_at(const Text *text, int64_t at)
{
    return (uint64_t)at < (uint64_t)text->size ? text->bytes[at] : text->eol;
}

ALWAYS_INLINE bool is_digit(uint8_t byte)
{
    return (uint8_t)(byte - '0') < 10;
}

ALWAYS_INLINE bool is_letter(uint8_t byte)
{
    return (uint8_t)((byte | 32) - 'a') < 26;
}

ALWAYS_INLINE bool digit_at(const Text *text, int64_t at)
{
    return is_digit(byte_at(text, at));
}

ALWAYS_INLINE bool alnum_at(const Text *text, int64_t at)
{
    return digit_at(text, at) || is_letter(byte_at(text, at));
}

/* The value of exactly `count` digits, at most 18, or -1. */
ALWAYS_INLINE int64_t number_at(const Text *text, int64_t at, int count)
{
    if (at < 0 || at + count > text->size)
        return -1;
    int64_t value = 0;
    for (int i = 0; i < count; i++) {
        if (!is_digit(text->bytes[at + i]))
            return -1;
        value = value * 10 + (text->bytes[at + i] - '0');
    }
    return value;
}

/* Whether `word`, which is in lower case, stands at `at` in any case. */
static inline bool word_at(const Text *text, int64_t at, const char *word, int size)
{
    for (int i = 0; i < size; i++) {
        uint8_t byte = byte_at(text, at + i);
        if ((is_letter(byte) ? byte | 32 : byte) != (uint8_t)word[i])
            return false;
    }
    return true;
}

/* Reads all the digits at *at as a fraction of a second, and moves past them. */
ALWAYS_INLINE int32_t read_fraction(const Text *text, int64_t *at)
{
    static const int32_t unit[] = {1000000, 100000, 10000, 1000, 100, 10, 1};
    int32_t value = 0, used = 0;
    for (uint8_t byte; is_digit(byte = byte_at(text, *at)); ++*at) {
        if (used < 6)
            value = value * 10 + (byte - '0'), used++;
    }
    return value * unit[used];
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

/* False if there is no such time. A field that could not be read is -1. */
ALWAYS_INLINE bool make_stamp(const Fields *fields, Stamp *stamp)
{
    bool yearless = fields->year == NO_YEAR;
    int32_t year = yearless ? LEAP_YEAR : fields->year, month = fields->month;
    if (year < 1 || month < 1 || month > 12 || fields->day < 1 || (uint32_t)fields->hour > 23 ||
        (uint32_t)fields->minute > 59 || (uint32_t)fields->second > 60)
        return false;
    int64_t days = days_before_month(year, month) + fields->day - 1;
    if (fields->day > 28 && days >= days_before_month(year, month + 1))
        return false;
    if (!yearless)
        days += days_before_year(year) - days_before_year(1970);
    /* A leap second stays in its own minute. */
    int32_t second = fields->second < 60 ? fields->second : 59;
    int64_t seconds = days * 86400 + fields->hour * 3600 + fields->minute * 60 + second;
    stamp->kind = yearless ? YEARLESS : fields->zone == NO_ZONE ? LOCAL : ZONED;
    stamp->micros = (seconds - (stamp->kind == ZONED ? fields->zone : 0)) * SECOND + fields->micros;
    return true;
}

#endif
