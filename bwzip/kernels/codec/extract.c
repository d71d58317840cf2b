#include "extract.h"

#include "rowmap.h"

/* A step forward searches for its bucket and decodes all of it. */
#define FORWARD_STEP_COST 2

static uint32_t sample_offset(const Head *head, uint32_t sample)
{
    return sample > head->sample_count ? head->text_size : sample * head->sample_interval;
}

static Status extract_backward(Index *index, uint32_t row, uint32_t from, uint32_t start,
                               uint32_t stop, uint8_t *text)
{
    for (uint32_t offset = from; offset-- > start;) {
        uint8_t skipped;
        TRY(index_step_back(index, &row, offset < stop ? &text[offset - start] : &skipped));
    }
    return OK;
}

static Status extract_forward(Index *index, uint32_t row, uint32_t from, uint32_t start,
                              uint32_t stop, uint8_t *text)
{
    for (uint32_t offset = from; offset < stop; offset++) {
        uint8_t skipped;
        TRY(index_step_forward(index, &row, offset >= start ? &text[offset - start] : &skipped));
    }
    return OK;
}

Status extract_range(Index *index, uint32_t start, uint32_t stop, uint8_t *text)
{
    const Head *head = &index->head;
    uint32_t before = start / head->sample_interval, after = divide_up(stop, head->sample_interval);
    uint32_t low = sample_offset(head, before), high = sample_offset(head, after);
    bool forward = (uint64_t)(stop - low) * FORWARD_STEP_COST < high - start;
    if (forward && before == 0)
        return extract_forward(index, head->primary_row, low, start, stop, text);
    if (!forward && after > head->sample_count)
        return extract_backward(index, 0, high, start, stop, text);
    TRY(index_load_samples(index));
    return forward ? extract_forward(index, index->samples[before].row, low, start, stop, text)
                   : extract_backward(index, index->samples[after].row, high, start, stop, text);
}

Status find_line_start(Index *index, uint32_t line, uint32_t *offset)
{
    const Head *head = &index->head;
    *offset = 0;
    if (line == 0)
        return OK;
    TRY(index_load_samples(index));
    uint32_t before = 0;
    for (uint32_t count = head->sample_count + 1; count > 1; count -= count / 2)
        before += index->samples[before + count / 2].line < line ? count / 2 : 0;
    uint32_t lines =
        before < head->sample_count ? index->samples[before + 1].line : head->totals['\n'];
    uint32_t row = index->samples[before + 1].row, low = sample_offset(head, before);
    for (*offset = sample_offset(head, before + 1); *offset > low; --*offset) {
        uint8_t byte;
        TRY(index_step_back(index, &row, &byte));
        if (byte == '\n' && lines-- == line)
            return OK;
    }
    return MALFORMED;
}

/* The hits, with a nonzero value for those that a walk along some line has passed. */
typedef struct {
    Index *index;
    RowMap hits;
    LineList *list;
    uint32_t max_length;
} LineWalker;

static Status add_byte(const LineWalker *walker, Line *line, uint32_t row, uint8_t byte)
{
    RowEntry *hit = rowmap_entry(&walker->hits, row);
    hit->value = hit->row;
    if (line->size == walker->max_length)
        return LINE_TOO_LONG;
    line->size++;
    put_bits(&walker->list->text, byte, 8);
    if (walker->list->text.size > walker->index->head.text_size)
        return MALFORMED;
    return walker->list->text.failed ? NO_MEMORY : OK;
}

static Status walk_line(const LineWalker *walker, uint32_t hit_row, Line *line)
{
    Index *index = walker->index;
    BitWriter *text = &walker->list->text;
    uint8_t byte;
    *line = (Line){.start.row = hit_row, .at = text->size};
    for (uint32_t row = hit_row; row != index->head.primary_row; line->start.row = row) {
        TRY(index_step_back(index, &row, &byte));
        if (byte == '\n')
            break;
        TRY(add_byte(walker, line, row, byte));
    }
    for (size_t low = line->at, high = text->size; low + 1 < high; low++, high--) {
        byte = text->bytes[low];
        text->bytes[low] = text->bytes[high - 1];
        text->bytes[high - 1] = byte;
    }
    byte = 0;
    for (uint32_t row = hit_row, next = row; row && byte != '\n'; row = next) {
        TRY(index_step_forward(index, &next, &byte));
        TRY(add_byte(walker, line, row, byte));
    }
    walker->list->placed |= byte != '\n' || line->start.row == index->head.primary_row;
    return OK;
}

static int compare_lines(const void *a, const void *b)
{
    uint32_t offset_a = ((const Line *)a)->start.offset, offset_b = ((const Line *)b)->start.offset;
    return (offset_a > offset_b) - (offset_a < offset_b);
}

static Status place_lines(Index *index, LineList *list)
{
    Spot *spots = malloc(list->count * sizeof *spots);
    if (!spots)
        return NO_MEMORY;
    for (uint32_t i = 0; i < list->count; i++)
        spots[i] = list->lines[i].start;
    Status status = locate_spots(index, spots, list->count);
    for (uint32_t i = 0; i < list->count; i++)
        list->lines[i].start = spots[i];
    free(spots);
    qsort(list->lines, list->count, sizeof *list->lines, compare_lines);
    return status;
}

static Status walk_lines(const LineWalker *walker, const Spot *hits, uint32_t count)
{
    LineList *list = walker->list;
    for (uint32_t i = 0; i < count; i++)
        rowmap_entry(&walker->hits, hits[i].row)->row = hits[i].row;
    for (uint32_t i = 0; i < count; i++) {
        if (!rowmap_entry(&walker->hits, hits[i].row)->value)
            TRY(walk_line(walker, hits[i].row, &list->lines[list->count++]));
    }
    list->placed |= list->count > 1;
    return list->placed ? place_lines(walker->index, list) : OK;
}

Status extract_lines(Index *index, const Spot *hits, uint32_t count, uint32_t max_length,
                     LineList *list)
{
    if (!count)
        return OK;
    LineWalker walker = {.index = index, .list = list, .max_length = max_length};
    if (!(list->lines = malloc(count * sizeof *list->lines)))
        return NO_MEMORY;
    TRY(rowmap_open(&walker.hits, count));
    Status status = walk_lines(&walker, hits, count);
    free(walker.hits.entries);
    return status;
}
