/* Each loop here keeps a batch of independent walks going and moves them all one step at a time,
 * so that the Occ structure can overlap their cache misses. */
#include "search.h"

void fm_count_rows(FmIndex *index, const uint8_t *column, size_t length, size_t end_count)
{
    uint64_t counts[BYTE_VALUES] = {0};
    count_symbols(column, length, counts);
    index->first_rows[0] = end_count;
    for (unsigned byte = 0; byte < BYTE_VALUES; byte++)
        index->first_rows[byte + 1] = index->first_rows[byte] + counts[byte];
}

static inline uint64_t position_in_column(const FmIndex *index, uint64_t row)
{
    return row - (row > index->missing_row);
}

typedef struct {
    const uint8_t *start, *matched; /* the pattern is matched from its end down to `matched` */
    Rows rows, *result;
} Search;

/* Matches the end of the pattern without the Occ structure. */
static inline Search begin(const FmIndex *index, Text pattern, Rows *result)
{
    const Shortcuts *shortcuts = &index->shortcuts;
    const uint8_t *end = pattern.bytes + pattern.length;
    if (shortcuts->length && pattern.length >= shortcuts->length) {
        size_t string = 0;
        bool all_occur = true;
        for (const uint8_t *byte = end - shortcuts->length; byte < end; byte++) {
            string = string * shortcuts->alphabet.size + shortcuts->alphabet.number_of[*byte];
            all_occur &= shortcuts->alphabet.number_of[*byte] < shortcuts->alphabet.size;
        }
        if (all_occur) {
            Rows rows = {shortcuts->rows[string][0], shortcuts->rows[string][1]};
            return (Search){pattern.bytes, end - shortcuts->length, rows, result};
        }
    }
    Rows rows = {index->first_rows[end[-1]], index->first_rows[end[-1] + 1]};
    return (Search){pattern.bytes, end - 1, rows, result};
}

/* A step of each search: first and stop both become C + Occ. */
static void narrow(const FmIndex *index, Search *searches, size_t count)
{
    Probe probes[BATCH];
    for (size_t i = 0; i < count; i++) {
        unsigned symbol = *--searches[i].matched;
        probes[2 * i] = (Probe){position_in_column(index, searches[i].rows.first), symbol};
        probes[2 * i + 1] = (Probe){position_in_column(index, searches[i].rows.stop), symbol};
    }
    index->column->type->rank(index->column, probes, 2 * count);
    for (size_t i = 0; i < count; i++) {
        uint64_t base = index->first_rows[probes[2 * i].symbol];
        searches[i].rows.first = base + probes[2 * i].position;
        searches[i].rows.stop = base + probes[2 * i + 1].position;
    }
}

void fm_find(const FmIndex *index, const Text *patterns, size_t count, Rows *found)
{
    Search searches[BATCH / 2]; /* Each takes two probes. */
    for (size_t next = 0, active = 0; next < count || active;) {
        for (; next < count && active < BATCH / 2; next++)
            searches[active++] = begin(index, patterns[next], &found[next]);
        for (Search *search = searches; search < searches + active;) {
            if (search->matched == search->start || search->rows.first == search->rows.stop) {
                *search->result = search->rows;
                *search = searches[--active];
            } else {
                search++;
            }
        }
        if (active)
            narrow(index, searches, active);
    }
}

/* Moves each row to that of the suffix one byte longer, and gives that byte. The start of a
 * text is always a sample, so no walk steps on an end symbol. */
static void step_back(const FmIndex *index, uint64_t *rows, size_t count, uint8_t *bytes)
{
    Probe probes[BATCH];
    assert(count <= BATCH);
    if (count == 0)
        return;
    for (size_t i = 0; i < count; i++)
        probes[i] = (Probe){position_in_column(index, rows[i]), 0};
    index->column->type->access(index->column, probes, count);
    for (size_t i = 0; i < count; i++) {
        bytes[i] = probes[i].symbol;
        rows[i] = index->first_rows[bytes[i]] + probes[i].position;
    }
}

void fm_locate(const FmIndex *index, Rows wanted, Place *places)
{
    uint64_t rows[BATCH], steps[BATCH];
    Place sampled[BATCH];
    uint8_t bytes[BATCH];
    for (size_t active = 0; wanted.first < wanted.stop || active;) {
        for (; wanted.first < wanted.stop && active < BATCH; active++) {
            rows[active] = wanted.first++;
            steps[active] = 0;
        }
        index->type->places_of(index, rows, active, sampled);
        size_t kept = 0;
        for (size_t i = 0; i < active; i++) {
            if (sampled[i] != NO_PLACE) {
                *places++ = sampled[i] + steps[i];
            } else {
                rows[kept] = rows[i];
                steps[kept++] = steps[i] + 1;
            }
        }
        active = kept;
        step_back(index, rows, active, bytes);
    }
}

/* A walk starts at each sample after `start`, and spells the text back to the sample before it. */
void fm_extract(const FmIndex *index, uint32_t text, uint64_t start, uint64_t stop, uint8_t *out)
{
    uint64_t rows[BATCH], offsets[BATCH]; /* where each walk is */
    uint64_t goals[BATCH];                /* the offset at which it ends */
    uint64_t rate = index->rate, length = index->type->length_of(index, text), covered = start;
    uint8_t bytes[BATCH];
    for (size_t active = 0; covered < stop || active;) {
        for (; covered < stop && active < BATCH; active++) {
            uint64_t sample = covered / rate + 1;
            rows[active] = index->type->row_of(index, text, sample);
            goals[active] = covered;
            offsets[active] = covered = MIN(sample * rate, length);
        }
        step_back(index, rows, active, bytes);
        size_t kept = 0;
        for (size_t i = 0; i < active; i++) {
            uint64_t offset = offsets[i] - 1;
            if (offset < stop)
                out[offset - start] = bytes[i];
            rows[kept] = rows[i];
            goals[kept] = goals[i];
            offsets[kept] = offset;
            kept += offset > goals[i];
        }
        active = kept;
    }
}

/* This is a backward search with one bound, and so a single chain of steps. To make it many,
 * the text is cut into pieces, and each starts from a guess. A wrong guess is forgotten once the
 * piece has spelled something that the index lacks. Then each piece, from the last to the first, is
 * walked again from its true start until the two walks agree. */
void fm_rank_suffixes(const FmIndex *index, Text text, uint32_t *rows_before)
{
    const Sequence *column = index->column;
    size_t piece = text.length / BATCH;
    Probe probes[BATCH] = {0};
    memset(rows_before, 0xff, text.length * sizeof *rows_before); /* No walk agrees with this. */
    for (size_t left = piece; left--;) {
        for (size_t i = 0; i < BATCH; i++)
            probes[i] = (Probe){position_in_column(index, probes[i].position),
                                text.bytes[i * piece + left]};
        column->type->rank(column, probes, BATCH);
        for (size_t i = 0; i < BATCH; i++) {
            probes[i].position += index->first_rows[probes[i].symbol];
            rows_before[i * piece + left] = probes[i].position;
        }
    }

    rows_before[text.length] = index->first_rows[0];
    for (size_t offset = text.length; offset--;) {
        Probe probe = {position_in_column(index, rows_before[offset + 1]), text.bytes[offset]};
        column->type->rank(column, &probe, 1);
        uint32_t rows = index->first_rows[probe.symbol] + probe.position;
        if (rows == rows_before[offset])
            offset -= offset % piece; /* The rest of this piece is right already. */
        else
            rows_before[offset] = rows;
    }
}
