/* A block is surveyed without the blocks before it, in three steps:
 *
 *   1. its first lines suggest how strict the entry above it was;
 *   2. one walk under that guess fills the survey, and finds for which guesses it would be the
 * same;
 *   3. if no guess can be trusted, a second walk adds every date that might count.
 */
#include "survey.h"

#include "unaligned.h"

enum { PROBE_SIZE = 1 << 13, SHORTEST_STAMP = 10 };

ALWAYS_INLINE void add_to_row(Table *table, int64_t tag, int64_t value)
{
    Row *row = table->rows, *end = row + table->count;
    while (row < end && row->tag != tag)
        row++;
    if (UNLIKELY(row == end)) {
        if (table->count == MOST_ROWS) {
            table->is_full = true;
            return;
        }
        table->count++;
        *row = (Row){tag, 0, value, value};
    }
    row->count++;
    row->least = value < row->least ? value : row->least;
    row->greatest = value > row->greatest ? value : row->greatest;
}

void add_to_table(Table *table, Stamp stamp)
{
    add_to_row(table, stamp.tag, stamp.value);
    if (LIKELY((stamp.tag & CALENDAR_MASK) != NUMBERED))
        return;
    for (Calendar order = DAY_FIRST; order <= YEAR_FIRST; order++) {
        int64_t days;
        if (days_in_order(stamp.value / DAY, order, &days))
            add_to_row(table, stamp.tag - NUMBERED + order, days * DAY + stamp.value % DAY);
    }
}

static Strictness guess_strictness(Text text)
{
    Walk walk = begin_walk(text, NULL, text.size < PROBE_SIZE ? text.size : PROBE_SIZE,
                           (State){OPEN, NO_VALUE});
    while (next_entry(&walk) && walk.tolerated != UNKNOWN)
        ;
    return walk.state.strictness;
}

/* Shortens the lead to the bytes that this stamp also follows. */
ALWAYS_INLINE void compare_layout(const Finding *found, Survey *survey)
{
    if (!found->reading.is_iso || found->date[10] != survey->joint) {
        survey->joint = 0;
        return;
    }
    if (found->date - found->line < survey->lead_size)
        survey->lead_size = found->date - found->line;
    const uint8_t *lead_end = survey->lead + LONGEST_KEY;
    if (survey->lead_size == LONGEST_KEY && !memcmp(found->date - LONGEST_KEY, survey->lead, 8))
        return;
    int same = 0;
    while (same < survey->lead_size && found->date[-1 - same] == lead_end[-1 - same])
        same++;
    survey->lead_size = same;
}

static void note_first_entry(const Walk *walk, Survey *survey)
{
    const Finding *found = &walk->found;
    survey->first_start = found->line - walk->text.bytes;
    survey->first = found->reading.stamp;
    survey->lowest = walk->lowest;
    Walk ahead = *walk;
    survey->highest = starts_run(&ahead) ? UNKNOWN : walk->tolerated;
    survey->joint = found->reading.is_iso ? found->date[10] : 0;
    int size = found->date - found->line < LONGEST_KEY ? found->date - found->line : LONGEST_KEY;
    memcpy(survey->lead + LONGEST_KEY - size, found->date - size, size);
    survey->lead_size = size;
}

/* Counts as entries those that start one whatever came before. The last date is noted if it is one
 * of those, and if no other member of an archive can begin after it. */
static void add_every_date(Text text, Survey *survey)
{
    Finding found = {.stop = text.bytes}, last = {0};
    while (find_dated_line(&text, NULL, found.stop, &found)) {
        add_to_table(&survey->table, found.reading.stamp);
        survey->entries += tolerated_by(found.standing) == UNKNOWN;
        last = found;
    }
    if (tolerated_by(last.standing) == UNKNOWN &&
        !memchr(last.line, 0, text.bytes + text.size - last.line)) {
        survey->last = last.reading.stamp;
        survey->after.strictness = strictness_of(last.standing);
    }
}

/* In an archive, a member's first line follows the NULs of its header, and its last line may be
 * followed by NULs in place of a line end. */
static void add_dates_between_nuls(Text text, Table *table)
{
    const uint8_t *at = text.bytes, *end = at + text.size;
    while ((at = memchr(at, 0, end - at))) {
        while (end - at >= 8 && !load_le64(at))
            at += 8;
        while (at < end && !*at)
            at++;
        const uint8_t *start = at;
        while (at < end && *at && *at != text.eol)
            at++;
        Text piece = {start, at - start, text.eol, false};
        Finding found;
        if (piece.size >= SHORTEST_STAMP && find_dated_line(&piece, NULL, start, &found))
            add_to_table(table, found.reading.stamp);
    }
}

void survey_block(Text text, Survey *survey)
{
    *survey = (Survey){.first_start = text.size, .first_yearless = NO_VALUE, .highest = UNKNOWN};
    bool has_nul = memchr(text.bytes, 0, text.size);
    Walk walk = begin_walk(text, NULL, text.size, (State){OPEN, NO_VALUE});
    if (!has_nul) {
        walk.state.strictness = guess_strictness(text);
        while (next_entry(&walk)) {
            if (UNLIKELY(!survey->entries++))
                note_first_entry(&walk, survey);
            if (survey->first_yearless == NO_VALUE)
                survey->first_yearless = walk.state.yearless;
            if (survey->joint)
                compare_layout(&walk.found, survey);
            survey->last = walk.found.reading.stamp;
            add_to_table(&survey->table, survey->last);
        }
    }
    survey->passed = walk.passed;
    survey->after = walk.state;
    if (!survey->entries)
        survey->lowest = walk.lowest;
    if (has_nul || walk.undecided >= 0) {
        *survey = (Survey){.lowest = UNKNOWN, .highest = OPEN};
        add_every_date(text, survey);
        add_dates_between_nuls(text, &survey->table);
    }
}
