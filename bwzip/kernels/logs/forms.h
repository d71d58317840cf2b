/* The stamps that bwzip knows without being told. docs/times.md lists them.
 *
 * Files hold notes of what this code found, so a change to what it accepts needs a new version of
 * that note. The same goes for finding.c, json_time.c and standing.c.
 *
 * Each reader starts at `at`, and never passes a line end. It may look at STAMP_REACH bytes from
 * there, so near the end of a text it is given a copy: see readable().
 */
#ifndef BWZIP_FORMS_H
#define BWZIP_FORMS_H

#include <string.h>

#include "stamp.h"

enum { STAMP_REACH = 160 };

typedef struct {
    Stamp stamp;
    int size;
    bool is_iso;        /* it starts as 2026-03-01T10:15:00 does, on a clock of 24 hours */
    bool is_common_log; /* it starts as 01/Mar/2026: does */
} Reading;

ALWAYS_INLINE const uint8_t *readable(const uint8_t *at, const uint8_t *end,
                                      uint8_t copy[STAMP_REACH])
{
    if (LIKELY(end - at >= STAMP_REACH))
        return at;
    memset(copy, 0, STAMP_REACH);
    return memcpy(copy, at, end - at);
}

/* A date with a time of day. `before` is the byte before it, or 0 at the start of a line. */
bool read_date_and_clock(const uint8_t *at, uint8_t before, Reading *reading);

/* Seconds, or milli-, micro- or nanoseconds since 1970, of the years 2001 to 2065. */
bool read_epoch(const uint8_t *at, Reading *reading);

/* Either of those, or a form that is only trusted at the start of a line or of a time field. */
bool read_opening(const uint8_t *at, Reading *reading);

/* A value of `size` bytes that is known to be a time: also a date alone, or any number. */
bool read_value(const uint8_t *at, int64_t size, Reading *reading);

/* The part of a tag for a zone's name. The names of UTC become an offset. */
int64_t named_zone(const uint8_t *name, int size);

#endif
