/* A date starts an entry if it stands well enough for the entry above (see standing.h), or if it
 * is the first of a run of FIELD dates, which shows that a log of another kind has begun. Once a
 * date has started an entry, the strictness depends on that line alone. That is what lets a block
 * be noted, and a line be timed, without reading the file from its start.
 */
#include "entries.h"

#include <stdlib.h>

/* The lines in a row that make a run, and how far a file's first date looks ahead. */
enum { RUN_LENGTH = 3, BANNER_LINES = 20 };

Walk begin_walk(Text text, const char *format, int64_t stop, State state)
{
    return (Walk){.text = text,
                  .format = format,
                  .stop = text.bytes + stop,
                  .state = state,
                  .found.stop = text.bytes,
                  .undecided = -1};
}

/* Reads the line at *at, and moves past it. `standing` is -1 if it has no date. False at the end of
 * the text, which leaves the walk's own line undecided. */
static bool look_ahead(Walk *walk, const uint8_t **at, int *standing)
{
    const uint8_t *end = walk->text.bytes + walk->text.size;
    if (*at == end) {
        if (walk->undecided < 0)
            walk->undecided = walk->found.line - walk->text.bytes;
        return false;
    }
    const uint8_t *last = memchr(*at, walk->text.eol, end - *at);
    Text line = {*at, (last ? last + 1 : end) - *at, walk->text.eol, walk->text.has_nul};
    Finding next;
    *standing = find_dated_line(&line, walk->format, *at, &next) ? (int)next.standing : -1;
    *at += line.size;
    return true;
}

bool starts_run(Walk *walk)
{
    const uint8_t *at = walk->found.stop;
    int standing = walk->found.standing;
    for (int i = 1; i < RUN_LENGTH && standing == FIELD; i++) {
        if (!look_ahead(walk, &at, &standing))
            return false;
    }
    return standing == FIELD;
}

/* A file may start with a banner, or with the end of a stack trace. Such a date is judged by the
 * next one that stands better, if that is near. */
static Strictness strictness_at_start(Walk *walk)
{
    const uint8_t *at = walk->found.stop;
    int standing;
    for (int i = 0; i < BANNER_LINES && look_ahead(walk, &at, &standing); i++) {
        if (standing > (int)walk->found.standing)
            return strictness_of(standing);
    }
    return OPEN;
}

/* Adds a leap year to the value for each turn of the year so far. A step back of over half a year
 * is a turn. A step forward of over 300 days is a line that came late, or an older log. */
ALWAYS_INLINE void count_turns(State *state, Stamp *stamp)
{
    Calendar calendar = stamp->tag & CALENDAR_MASK;
    if (LIKELY(calendar != YEARLESS && calendar != ORDINAL))
        return;
    if (state->yearless != NO_VALUE) {
        int64_t last = (state->yearless % LEAP_YEAR_LENGTH + LEAP_YEAR_LENGTH) % LEAP_YEAR_LENGTH;
        int64_t step = stamp->value - last;
        int turn = step < -183 * DAY ? 1 : step > 300 * DAY ? -1 : 0;
        int64_t value = state->yearless + step + turn * LEAP_YEAR_LENGTH;
        /* The bound keeps a text that turns without end from overflowing. */
        if (llabs(value) < 100000 * LEAP_YEAR_LENGTH)
            stamp->value = value;
    }
    state->yearless = stamp->value;
}

bool next_entry(Walk *walk)
{
    Finding *found = &walk->found;
    while (find_dated_line(&walk->text, walk->format, found->stop, found) &&
           found->line < walk->stop) {
        Strictness tolerated = tolerated_by(found->standing);
        Strictness strictness = walk->state.strictness;
        if (tolerated != UNKNOWN && tolerated < strictness && starts_run(walk))
            tolerated = UNKNOWN;
        if (UNLIKELY(strictness == START))
            strictness = tolerated == UNKNOWN ? OPEN : strictness_at_start(walk);
        if (LIKELY(tolerated >= strictness)) {
            walk->tolerated = tolerated;
            walk->state.strictness = strictness_of(found->standing);
            count_turns(&walk->state, &found->reading.stamp);
            return true;
        }
        walk->passed += found->standing != INSET;
        if (tolerated >= walk->lowest)
            walk->lowest = tolerated + 1;
    }
    return false;
}

static void add_entry(EntryList *entries, int64_t start, Stamp stamp)
{
    if (entries->count == entries->capacity && !entries->failed) {
        size_t capacity = entries->capacity ? 2 * entries->capacity : 64;
        Entry *grown = realloc(entries->at, capacity * sizeof *grown);
        if (grown)
            entries->at = grown, entries->capacity = capacity;
        entries->failed = !grown;
    }
    if (!entries->failed)
        entries->at[entries->count++] = (Entry){start, stamp};
}

void list_entries(Walk *walk, int64_t base, EntryList *entries)
{
    while (next_entry(walk))
        add_entry(entries, base + (walk->found.line - walk->text.bytes), walk->found.reading.stamp);
}

void list_entries_apart(Text text, Span stretch, bool by_line, int64_t yearless, EntryList *entries)
{
    const Stamp unknown = {UNKNOWN_TAG, 0};
    for (int64_t start = stretch.start, stop; start < stretch.stop; start = stop) {
        const uint8_t *line = text.bytes + start;
        const uint8_t *last = by_line ? memchr(line, text.eol, stretch.stop - start) : NULL;
        stop = last ? last + 1 - text.bytes : stretch.stop;
        Text lines = {line, stop - start, text.eol, text.has_nul};
        Walk walk = begin_walk(lines, NULL, lines.size, (State){UNKNOWN, yearless});
        add_entry(entries, start, unknown);
        list_entries(&walk, start, entries);
        /* No entry follows an undecided line, since only FIELD dates do. */
        if (walk.undecided >= 0)
            add_entry(entries, start + walk.undecided, unknown);
    }
}

void list_entries_by_field(Text text, Text values, State *state, EntryList *entries)
{
    const uint8_t *line = text.bytes, *end = line + text.size;
    const uint8_t *value = values.bytes, *values_end = value + values.size, *value_end;
    while (line < end && (value_end = memchr(value, 0, values_end - value))) {
        uint8_t copy[STAMP_REACH];
        Reading reading;
        if (read_value(readable(value, values_end, copy), value_end - value, &reading)) {
            count_turns(state, &reading.stamp);
            add_entry(entries, line - text.bytes, reading.stamp);
        }
        const uint8_t *last = memchr(line, text.eol, end - line);
        line = last ? last + 1 : end;
        value = value_end + 1;
    }
}
