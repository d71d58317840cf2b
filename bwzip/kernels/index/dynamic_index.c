/* Adding a text inserts one row for each of its suffixes, into the column and into the samples:
 *   1. Register the text, and give the column a new shape if the old one has become poor.
 *   2. For a short text, insert the rows from its end to its start, each step giving the next row.
 *   3. For a long one, sort its suffixes, find where each belongs, and insert them in that order.
 * Removing a text deletes its rows from its end to its start.
 */
#include "dynamic_index.h"

#include <stdlib.h>

#include "bits.h"
#include "dynamic_samples.h"
#include "dynamic_wavelet.h"
#include "sort/sais/sais.h"

/* The wavelet tree's shape is reviewed once the rows added since the last review come to this share
 * of all rows, and to this many. That spreads the cost of a new shape thinly over them. */
#define REVIEW_SHARE 8
#define REVIEW_ROWS 4096

/* Sorting a text's suffixes pays if it has at least so many bytes, and at least one for every so
 * many rows of the index. */
#define SORTED_LENGTH 2048
#define SORTED_SPACING 2048

typedef struct {
    FmIndex base;
    DynamicSamples samples;
    SampledText **texts;  /* by number, with gaps */
    size_t text_capacity; /* of that array */
    size_t text_bytes;    /* the memory of the SampledTexts */
    uint64_t rows_since_review;
} DynamicIndex;

static DynamicWavelet *column_of(const FmIndex *index)
{
    return (DynamicWavelet *)index->column;
}

static void places_of(const FmIndex *self, const uint64_t *rows, size_t count, Place *places)
{
    for (size_t i = 0; i < count; i++) {
        Sample sample = samples_at(&((const DynamicIndex *)self)->samples, rows[i]);
        uint64_t offset = (uint64_t)sample.number * self->rate;
        places[i] =
            sample.text ? PLACE(sample.text->number, MIN(offset, sample.text->length)) : NO_PLACE;
    }
}

static uint64_t row_of(const FmIndex *self, uint32_t text, uint64_t sample)
{
    return samples_row_of((Sample){((const DynamicIndex *)self)->texts[text], sample});
}

static int64_t length_of(const FmIndex *self, uint32_t text)
{
    const DynamicIndex *index = (const DynamicIndex *)self;
    bool exists = text < index->text_capacity && index->texts[text];
    return exists ? (int64_t)index->texts[text]->length : -1;
}

static void read_column(const FmIndex *self, uint8_t *column)
{
    dynamic_wavelet_read(column_of(self), column, NULL);
}

static void release(FmIndex *self)
{
    DynamicIndex *index = (DynamicIndex *)self;
    sequence_free(self->column);
    pool_free(&index->samples.pool);
    for (size_t number = 0; number < index->text_capacity; number++)
        free(index->texts[number]);
    free(index->texts);
    pages_free(index);
}

static const IndexType DYNAMIC_INDEX = {places_of, row_of, length_of, read_column, release};

static void measure(DynamicIndex *index)
{
    index->base.sample_bytes = index->samples.pool.used * CELL_BYTES + index->text_bytes +
                               index->text_capacity * sizeof *index->texts;
}

static size_t size_of_text(const DynamicIndex *index, size_t length)
{
    return sizeof(SampledText) + sample_count(length, index->base.rate) * sizeof(SampleLeaf *);
}

static SampledText *register_text(DynamicIndex *index, uint32_t number, size_t length)
{
    if (number >= index->text_capacity) {
        size_t capacity = 2 * (size_t)number + 1;
        SampledText **texts = realloc(index->texts, capacity * sizeof *texts);
        if (!texts)
            return NULL;
        index->texts = texts;
        while (index->text_capacity < capacity)
            texts[index->text_capacity++] = NULL;
    }
    SampledText *text = malloc(size_of_text(index, length));
    if (!text)
        return NULL;
    *text = (SampledText){number, length};
    index->text_bytes += size_of_text(index, length);
    return index->texts[number] = text;
}

static void forget_text(DynamicIndex *index, SampledText *text)
{
    index->text_bytes -= size_of_text(index, text->length);
    index->texts[text->number] = NULL;
    free(text);
    measure(index);
}

/* Moves the first rows of `byte` and all greater bytes by `change`. That accounts for rows gained
 * or lost by byte - 1, or by the end symbol if `byte` is 0. */
ALWAYS_INLINE void move_rows_inline(FmIndex *index, unsigned byte, int32_t change)
{
    for (size_t i = byte; i <= BYTE_VALUES; i++)
        index->first_rows[i] += change;
}
DISPATCHED(void, move_rows, (FmIndex * index, unsigned byte, int32_t change), (index, byte, change))

/* Deletes the rows of a text from its end to its start. Each deletion gives the step to the next
 * row. */
static void delete_rows(DynamicIndex *index, uint64_t row)
{
    move_rows(&index->base, 0, -1);
    for (;;) {
        samples_delete_row(&index->samples, row);
        Probe deleted = dynamic_wavelet_delete(column_of(&index->base), row);
        if (deleted.symbol == END_SYMBOL)
            return;
        move_rows(&index->base, deleted.symbol + 1, -1);
        row = index->base.first_rows[deleted.symbol] + deleted.position;
    }
}

void dynamic_index_remove(FmIndex *self, uint32_t number)
{
    DynamicIndex *index = (DynamicIndex *)self;
    SampledText *text = index->texts[number];
    delete_rows(index, row_of(self, number, sample_count(text->length, self->rate) - 1));
    forget_text(index, text);
}

/* Reserves cells for two rows. The second is there to end the text with, should the reserve after
 * this one fail. */
static bool reserve_rows(DynamicIndex *index)
{
    return pool_reserve(&column_of(&index->base)->pool, 2 * CELLS_PER_SYMBOL) &&
           pool_reserve(&index->samples.pool, 2 * CELLS_PER_INSERT);
}

/* Inserts a row for each suffix, shortest first. Each insertion gives the step to the next row. If
 * memory runs out, the suffix that got in is ended as if it were the whole text, and is deleted
 * again. */
static bool insert_rows(DynamicIndex *index, SampledText *text, const uint8_t *bytes)
{
    FmIndex *base = &index->base;
    if (!reserve_rows(index))
        return false;
    uint64_t end_row = base->first_rows[0], row = end_row;
    uint32_t sample = sample_count(text->length, base->rate) - 1, sample_offset = text->length;
    move_rows(base, 0, 1);
    for (uint32_t offset = text->length;; offset--) {
        bool is_last = offset == 0 || !reserve_rows(index);
        Sample here = {0};
        if (offset == sample_offset) {
            here = (Sample){text, sample--};
            sample_offset = sample * base->rate;
        }
        samples_insert_row(&index->samples, row, here);
        unsigned symbol = is_last ? END_SYMBOL : bytes[offset - 1];
        Probe inserted = dynamic_wavelet_insert(column_of(base), row, symbol);
        if (is_last) {
            if (offset > 0)
                delete_rows(index, end_row);
            return offset == 0;
        }
        move_rows(base, symbol + 1, 1);
        row = base->first_rows[symbol] + inserted.position;
    }
}

/* Inserts the same rows in ascending order, so that each finds its leaves still in the cache. The
 * n-th new suffix goes after the old rows that sort before it, and the n new ones. If memory runs
 * out, those that got in are deleted again. */
static bool merge_rows(DynamicIndex *index, SampledText *text, const uint8_t *bytes,
                       const int32_t *suffixes, const uint32_t *rows_before)
{
    DynamicWavelet *column = column_of(&index->base);
    uint32_t rate = index->base.rate;
    for (size_t n = 0; n <= text->length; n++) {
        if (!reserve_rows(index)) {
            while (n--) {
                samples_delete_row(&index->samples, rows_before[suffixes[n]] + n);
                dynamic_wavelet_delete(column, rows_before[suffixes[n]] + n);
            }
            return false;
        }
        uint32_t offset = suffixes[n], row = rows_before[offset] + n;
        uint32_t ahead = suffixes[MIN(n + PREFETCH_DISTANCE, text->length)];
        __builtin_prefetch(&rows_before[ahead]);
        __builtin_prefetch(&bytes[ahead]);
        bool is_sampled = offset % rate == 0 || offset == text->length;
        Sample sample = {is_sampled ? text : NULL, (offset + rate - 1) / rate};
        samples_insert_row(&index->samples, row, sample);
        dynamic_wavelet_insert(column, row, offset ? bytes[offset - 1] : END_SYMBOL);
    }
    uint32_t *first_rows = index->base.first_rows;
    first_rows[0]++;
    for (unsigned byte = 0; byte < BYTE_VALUES; byte++)
        first_rows[byte + 1] = first_rows[byte] + column->counts[byte];
    return true;
}

static bool sort_and_merge_rows(DynamicIndex *index, SampledText *text, const uint8_t *bytes)
{
    size_t size = (text->length + (size_t)1) * sizeof(uint32_t);
    int32_t *suffixes = pages_alloc(size);
    uint32_t *rows_before = pages_alloc(size);
    bool done = suffixes && rows_before && !sais_suffix_array(bytes, text->length, suffixes);
    if (done) {
        memmove(suffixes + 1, suffixes, text->length * sizeof *suffixes);
        suffixes[0] = text->length; /* the empty suffix, which the sorter leaves out */
        fm_rank_suffixes(&index->base, (Text){bytes, text->length}, rows_before);
        done = merge_rows(index, text, bytes, suffixes, rows_before);
    }
    pages_free(suffixes);
    pages_free(rows_before);
    return done;
}

/* Gives the wavelet tree a new shape if the frequencies have drifted far. The rows stay as they
 * are. Without the memory for it, the old shape serves. */
static void review_shape(DynamicIndex *index, Text text)
{
    DynamicWavelet *old = column_of(&index->base), *new = NULL;
    index->rows_since_review += text.length + 1;
    if (index->rows_since_review < MAX(REVIEW_ROWS, old->base.length / REVIEW_SHARE))
        return;
    index->rows_since_review = 0;
    uint64_t coming[SYMBOL_COUNT] = {[END_SYMBOL] = 1};
    count_symbols(text.bytes, text.length, coming);
    if (!dynamic_wavelet_is_misshapen(old, coming))
        return;
    size_t end_count = old->counts[END_SYMBOL], length = old->base.length - end_count;
    uint8_t *bytes = pages_alloc(length);
    uint32_t *ends = pages_alloc(end_count * sizeof *ends);
    if (bytes && ends) {
        dynamic_wavelet_read(old, bytes, ends);
        new = dynamic_wavelet_new(bytes, length, ends, end_count, coming);
    }
    pages_free(bytes);
    pages_free(ends);
    if (new) {
        sequence_free(&old->base);
        index->base.column = &new->base;
    }
}

bool dynamic_index_add(FmIndex *self, uint32_t number, Text text, bool direct)
{
    DynamicIndex *index = (DynamicIndex *)self;
    SampledText *sampled = register_text(index, number, text.length);
    if (!sampled)
        return false;
    review_shape(index, text);
    size_t long_enough = MAX(SORTED_LENGTH, self->column->length / SORTED_SPACING);
    bool sorts = !direct && text.length >= long_enough;
    bool added = (sorts ? sort_and_merge_rows : insert_rows)(index, sampled, text.bytes);
    if (!added)
        forget_text(index, sampled);
    measure(index);
    return added;
}

/* Registers the texts, and lists their samples by row. */
static bool sort_samples(DynamicIndex *index, const Transform *transform, const uint32_t *lengths,
                         size_t text_count, SampledRow *sorted, size_t total)
{
    const uint32_t *row = transform->sample_rows;
    Bits *marks = bits_with_ones(row, total, transform->length + text_count);
    bool done = marks != NULL;
    for (size_t number = 0; done && number < text_count; number++) {
        SampledText *text = register_text(index, number, lengths[number]);
        uint64_t count = sample_count(lengths[number], transform->rate);
        done = text != NULL;
        for (uint32_t sample = 0; done && sample < count; sample++, row++)
            sorted[bits_rank(marks, *row)] = (SampledRow){*row, {text, sample}};
    }
    bits_free(marks);
    return done;
}

static bool build(DynamicIndex *index, const Transform *transform, const uint32_t *lengths,
                  size_t text_count)
{
    static const uint64_t NOTHING_COMING[SYMBOL_COUNT];
    size_t total = 0;
    for (size_t number = 0; number < text_count; number++)
        total += sample_count(lengths[number], transform->rate);
    SampledRow *sorted = pages_alloc(total * sizeof *sorted);
    uint32_t *ends = pages_alloc(text_count * sizeof *ends);
    if (sorted && ends && sort_samples(index, transform, lengths, text_count, sorted, total) &&
        samples_init(&index->samples, sorted, total, transform->length + text_count)) {
        for (size_t i = 0, found = 0; i < total; i++)
            if (sorted[i].sample.number == 0) /* an end symbol comes before the start of a text */
                ends[found++] = sorted[i].row;
        index->base.column = (Sequence *)dynamic_wavelet_new(transform->column, transform->length,
                                                             ends, text_count, NOTHING_COMING);
    }
    pages_free(sorted);
    pages_free(ends);
    return index->base.column != NULL;
}

FmIndex *dynamic_index_new(const Transform *transform, const uint32_t *lengths, size_t count)
{
    DynamicIndex *index = allocate(1, sizeof *index, NULL);
    if (!index)
        return NULL;
    index->base = (FmIndex){.type = &DYNAMIC_INDEX, .missing_row = NO_ROW, .rate = transform->rate};
    fm_count_rows(&index->base, transform->column, transform->length, count);
    if (!build(index, transform, lengths, count)) {
        release(&index->base);
        return NULL;
    }
    measure(index);
    return &index->base;
}
