/* The text is taken a stretch of 64 places at a time:
 *
 *   1. count_stretch() compares the motif with all 64 places at once, letter by letter, and stops
 *      when every place has too many mismatches. In random bases that takes about eight letters.
 *   2. report_stretch() lists the places that are left, if there are any.
 *
 * The last places, which fill no stretch, are counted one by one.
 */
#include "motifs.h"

#include <stdlib.h>
#include <string.h>

#include "lanes.h"

enum { VECTORS = 4, STRETCH = VECTORS * BYTE_LANES, LETTERS_PER_TEST = 4 };

/* A letter of a motif in every lane, with its loose bits set. */
typedef struct {
    Bytes letter, loose_bits;
} Column;

/* The record that the last match lay in. */
typedef struct {
    const uint8_t *text;
    size_t size, stop; /* `stop` is the place of the LF that ends the record, or `size` */
    int64_t number, origin;
} Record;

static size_t next_lf(const Record *record, size_t from)
{
    const uint8_t *lf = memchr(record->text + from, '\n', record->size - from);
    return lf ? (size_t)(lf - record->text) : record->size;
}

/* Stores the mismatches at each place, and returns whether any place has at most `allowed`. */
static bool count_stretch(const Column *columns, size_t size, uint8_t allowed, const uint8_t *text,
                          uint8_t *result)
{
    Mask counts[VECTORS] = {0};
    for (size_t at = 0; at < size;) {
        size_t stop = size - at < LETTERS_PER_TEST ? size : at + LETTERS_PER_TEST;
        for (; at < stop; at++) {
            /* A comparison that holds gives -1 in its lane. */
            for (int i = 0; i < VECTORS; i++)
                counts[i] -= (load_lanes(text + at + i * BYTE_LANES) | columns[at].loose_bits) !=
                             columns[at].letter;
        }
        Mask alive = {0};
        for (int i = 0; i < VECTORS; i++) {
            Mask is_out = counts[i] > (int8_t)allowed;
            alive |= ~is_out;
            /* A count that is out is held just past the limit, so that it never wraps round. */
            counts[i] = (counts[i] & ~is_out) | (is_out & (int8_t)(allowed + 1));
        }
        if (first_lane(alive) == BYTE_LANES) {
            memset(result, allowed + 1, STRETCH);
            return false;
        }
    }
    memcpy(result, counts, STRETCH);
    return true;
}

static uint8_t count_place(const Column *columns, size_t size, uint8_t allowed, const uint8_t *text)
{
    uint8_t count = 0;
    for (size_t at = 0; at < size && count <= allowed; at++)
        count += (text[at] | columns[at].loose_bits[0]) != columns[at].letter[0];
    return count;
}

static bool add_match(Matches *matches, Match match)
{
    if (matches->keeps && matches->count == matches->capacity) {
        size_t capacity = 2 * matches->capacity + STRETCH;
        Match *grown = realloc(matches->at, capacity * sizeof *grown);
        if (!grown)
            return false;
        matches->at = grown;
        matches->capacity = capacity;
    }
    if (matches->keeps)
        matches->at[matches->count] = match;
    matches->count++;
    return true;
}

/* `counts` has a row of STRETCH for each motif, of which the first `places` are filled. */
static bool report_stretch(const Motifs *motifs, const uint8_t *counts, size_t first, size_t places,
                           Record *record, Matches *matches)
{
    for (size_t place = first; place < first + places; place++) {
        for (size_t motif = 0; motif < motifs->count; motif++) {
            uint8_t mismatches = counts[motif * STRETCH + place - first];
            if (mismatches > motifs->mismatches)
                continue;
            while (record->stop < place) {
                record->number++;
                record->origin = (int64_t)record->stop + 1;
                record->stop = next_lf(record, record->stop + 1);
            }
            Match match = {record->number, (int64_t)place - record->origin, (int64_t)motif,
                           mismatches};
            if (place + motifs->size <= record->stop && !add_match(matches, match))
                return false;
        }
    }
    return true;
}

static bool scan(const Motifs *motifs, const Column *columns, uint8_t *counts, Record *record,
                 Matches *matches)
{
    size_t size = motifs->size, places = record->size - size + 1, first = 0;
    uint8_t allowed = (uint8_t)motifs->mismatches;
    for (; places - first >= STRETCH; first += STRETCH) {
        bool has_match = false;
        for (size_t motif = 0; motif < motifs->count; motif++)
            has_match |= count_stretch(columns + motif * size, size, allowed, record->text + first,
                                       counts + motif * STRETCH);
        if (has_match && !report_stretch(motifs, counts, first, STRETCH, record, matches))
            return false;
    }
    for (size_t motif = 0; motif < motifs->count; motif++) {
        for (size_t place = first; place < places; place++)
            counts[motif * STRETCH + place - first] =
                count_place(columns + motif * size, size, allowed, record->text + place);
    }
    return report_stretch(motifs, counts, first, places - first, record, matches);
}

bool find_motifs(const Motifs *motifs, const uint8_t *text, size_t size, Matches *matches)
{
    if (size < motifs->size)
        return true;
    size_t letters = motifs->count * motifs->size;
    Column *columns = aligned_alloc(_Alignof(Column), letters * sizeof *columns);
    uint8_t *counts = malloc(motifs->count * STRETCH);
    for (size_t i = 0; columns && i < letters; i++) {
        columns[i].loose_bits = (Bytes){0} | motifs->loose_bits[i];
        columns[i].letter = columns[i].loose_bits | motifs->letters[i];
    }
    Record record = {.text = text, .size = size, .stop = size};
    if (matches->in_records)
        record.stop = next_lf(&record, 0);
    bool is_done = columns && counts && scan(motifs, columns, counts, &record, matches);
    free(columns);
    free(counts);
    return is_done;
}
