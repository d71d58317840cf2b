/* The index of one fixed text: an Occ structure, and the suffix array and its inverse at samples.
 *
 * A sparse bit vector marks the sampled rows. The n-th mark and the n-th sample of the text are
 * then two numberings of one set, and an array in each direction translates between them.
 */
#include "search.h"
#include "sparse.h"

/* The table of shortcuts has at most one entry for this many rows, and for this many bytes of the
 * Occ structure. For a bacterial genome that is enough to skip 6 steps. */
#define ROWS_PER_SHORTCUT 256
#define BYTES_PER_SHORTCUT 64
#define LONGEST_SHORTCUT 16

typedef struct {
    FmIndex base;
    Sparse *marks; /* a bit for each row, set if it is sampled */
    Packed sample_of_mark, mark_of_sample;
} StaticIndex;

static void places_of(const FmIndex *self, const uint64_t *rows, size_t count, Place *places)
{
    const StaticIndex *index = (const StaticIndex *)self;
    Probe marks[BATCH];
    for (size_t i = 0; i < count; i++)
        marks[i].position = rows[i];
    index->marks->base.type->access(&index->marks->base, marks, count);
    for (size_t i = 0; i < count; i++) {
        places[i] = NO_PLACE;
        if (marks[i].symbol) {
            uint64_t sample = packed_get(&index->sample_of_mark, marks[i].position);
            places[i] = MIN(sample * self->rate, self->column->length);
        }
    }
}

static uint64_t row_of(const FmIndex *self, uint32_t text, uint64_t sample)
{
    const StaticIndex *index = (const StaticIndex *)self;
    const Sequence *marks = &index->marks->base;
    (void)text;
    return marks->type->select(marks, 1, packed_get(&index->mark_of_sample, sample));
}

static int64_t length_of(const FmIndex *self, uint32_t text)
{
    return text == 0 && self->missing_row != NO_ROW ? (int64_t)self->column->length : -1;
}

static void read_column(const FmIndex *self, uint8_t *column)
{
    Probe probes[BATCH];
    for (uint64_t start = 0; start < self->column->length; start += BATCH) {
        size_t count = MIN(BATCH, self->column->length - start);
        for (size_t i = 0; i < count; i++)
            probes[i] = (Probe){start + i, 0};
        self->column->type->access(self->column, probes, count);
        for (size_t i = 0; i < count; i++)
            column[start + i] = probes[i].symbol;
    }
}

static void release(FmIndex *self)
{
    StaticIndex *index = (StaticIndex *)self;
    sequence_free(self->column);
    pages_free(self->shortcuts.rows);
    sequence_free((Sequence *)index->marks);
    pages_free(index->sample_of_mark.words);
    pages_free(index->mark_of_sample.words);
    pages_free(index);
}

static const IndexType STATIC_INDEX = {places_of, row_of, length_of, read_column, release};

static bool add_samples(StaticIndex *index, const Transform *transform)
{
    uint64_t count = sample_count(transform->length, transform->rate);
    const uint32_t *rows = transform->sample_rows;
    size_t *nbytes = &index->base.sample_bytes;
    index->marks = sparse_begin(transform->length + 1, count);
    if (!index->marks || !packed_init(&index->sample_of_mark, count, bit_width(count), nbytes) ||
        !packed_init(&index->mark_of_sample, count, bit_width(count), nbytes))
        return false;

    /* Rank in a plain vector of the marks takes the place of sorting the rows. */
    Bits *plain = bits_with_ones(rows, count, transform->length + 1);
    if (!plain)
        return false;
    for (uint64_t sample = 0; sample < count; sample++) {
        uint64_t mark = bits_rank(plain, rows[sample]);
        sparse_set(index->marks, mark, rows[sample]);
        packed_set(&index->sample_of_mark, mark, sample);
        packed_set(&index->mark_of_sample, sample, mark);
    }
    bits_free(plain);
    if (!sparse_finish(index->marks))
        return false;
    *nbytes += index->marks->base.nbytes;
    return true;
}

static bool add_shortcuts(FmIndex *index, const Transform *transform)
{
    Shortcuts made = {0};
    alphabet_init(&made.alphabet, transform->column, transform->length);
    size_t count = 1, letters = made.alphabet.size;
    size_t room =
        MIN(transform->length / ROWS_PER_SHORTCUT, index->column->nbytes / BYTES_PER_SHORTCUT);
    for (; letters && count * letters <= room && made.length < LONGEST_SHORTCUT; made.length++)
        count *= letters;
    if (made.length < 2) /* `first_rows` is that table already. */
        return true;
    if (!(made.rows = allocate(count, sizeof *made.rows, &made.nbytes)))
        return false;
    for (size_t string = 0; string < count; string++) {
        uint8_t bytes[LONGEST_SHORTCUT];
        for (size_t i = made.length, rest = string; i--; rest /= letters)
            bytes[i] = made.alphabet.byte_of[rest % letters];
        Rows rows;
        fm_find(index, &(Text){bytes, made.length}, 1, &rows);
        made.rows[string][0] = rows.first;
        made.rows[string][1] = rows.stop;
    }
    index->shortcuts = made;
    return true;
}

FmIndex *static_index_new(OccBuilder *build, const Transform *transform)
{
    StaticIndex *index = allocate(1, sizeof *index, NULL);
    if (!index)
        return NULL;
    bool has_end = transform->sample_rows != NULL;
    index->base = (FmIndex){
        .type = &STATIC_INDEX,
        .column = build(transform->column, transform->length),
        .missing_row = has_end ? transform->sample_rows[0] : NO_ROW,
        .rate = transform->rate,
    };
    fm_count_rows(&index->base, transform->column, transform->length, has_end);
    if (index->base.column && add_shortcuts(&index->base, transform) &&
        (!has_end || add_samples(index, transform)))
        return &index->base;
    release(&index->base);
    return NULL;
}
