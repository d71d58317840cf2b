/* How far a date can be trusted to be its line's own stamp, judged by what stands before it.
 * docs/times.md states the rule.
 */
#ifndef BWZIP_STANDING_H
#define BWZIP_STANDING_H

#include "stamp.h"

typedef enum {
    INSET,   /* indented, in single quotes, or in an exception's message */
    PROSE,   /* after a sentence */
    FIELD,   /* after a word or two, or as a column or a value */
    HEADER,  /* after nothing but hosts, numbers and bracketed names */
    LEADING, /* first in its line but for a level, or where a known layout has its time */
} Standing;

/* How strict the last entry was about where its stamp stands. UNKNOWN is for lines that were
 * picked out of a file, and is stricter than all. START is for a file without an entry yet. */
typedef enum { OPEN, LOOSE, HEADED, STRICT, UNKNOWN, START } Strictness;

/* The greatest strictness under which such a date starts an entry. */
ALWAYS_INLINE Strictness tolerated_by(Standing standing)
{
    return standing >= HEADER ? UNKNOWN : (Strictness)standing;
}

/* The strictness of the entry that it starts. Logs whose stamps follow free text have both FIELD
 * and PROSE, so the one must not shut out the other. */
ALWAYS_INLINE Strictness strictness_of(Standing standing)
{
    return standing <= PROSE ? (Strictness)standing : (Strictness)(standing - 1);
}

/* `line` starts after any byte-order mark. */
Standing standing_of(const uint8_t *line, const uint8_t *date, bool is_common_log);

/* Where the key starts if the date is the value of time= or the like, or else NULL. */
const uint8_t *time_key_before(const uint8_t *line, const uint8_t *date);

#endif
