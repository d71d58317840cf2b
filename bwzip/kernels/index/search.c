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

void fm_find(const FmIndex *index, const Text *patterns, size_t count, Rows *found)
{
    const uint32_t *first_rows = index->first_rows;
    Search searches[BATCH / 2];
    Probe probes[BATCH];
    for (size_t next = 0, active = 0; next < count || active;) {
        for (; next < count && active < BATCH / 2; next++) {
            const uint8_t *last = patterns[next].bytes + patterns[next].length - 1;
            Rows rows = {first_rows[*last], first_rows[*last + 1]};
            searches[active++] = (Search){patterns[next].bytes, last, rows, &found[next]};
        }
        for (size_t i = 0; i < active;) {
            Search *search = &searches[i];
            if (search->matched == search->start || search->rows.first == search->rows.stop) {
                *search->result = search->rows;
                *search = searches[--active];
                continue;
            }
            unsigned symbol = *--search->matched;
            probes[2 * i] = (Probe){position_in_column(index, search->rows.first), symbol};
            probes[2 * i + 1] = (Probe){position_in_column(index, search->rows.stop), symbol};
            i++;
        }
        index->column->type->rank(index->column, probes, 2 * active);
        for (size_t i = 0; i < active; i++) {
            uint64_t base = first_rows[probes[2 * i].symbol];
            searches[i].rows.first = base + probes[2 * i].position;
            searches[i].rows.stop = base + probes[2 * i + 1].position;
        }
    }
}

/* LF: moves each row to that of the suffix one byte longer, and gives that byte. The start of a
 * text is always a sample, so no walk steps on an end symbol. */
static void step_back(const FmIndex *index, uint64_t *rows, size_t count, uint8_t *bytes)
{
    Probe probes[BATCH];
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
    uint64_t rows[BATCH], offsets[BATCH], goals[BATCH];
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
