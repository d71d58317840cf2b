#include "samples.h"

#include <stdlib.h>

/* Line order stores no row, since a line starts in the row of its number. */
static uint32_t row_bits(const Head *head)
{
    return head->order == TEXT_ORDER ? bit_length(head->column_size) : 0;
}

/* What a sample adds to the one before: in text order lines, in line order bytes other than LF. */
static uint32_t growth(const Head *head, const Sample *sample)
{
    uint32_t lines = sample->line - sample[-1].line;
    return head->order == TEXT_ORDER ? lines : sample->offset - sample[-1].offset - lines;
}

uint32_t samples_size(const Head *head)
{
    uint32_t bits = head->sample_count * (row_bits(head) + head->sample_bits);
    return head->sample_count ? divide_up(bits, 8) + CHECKSUM_SIZE : 0;
}

void samples_write(Head *head, const Sample *samples, uint32_t text_crc, BitWriter *writer)
{
    size_t start = writer->size;
    uint32_t widest = 0;
    for (uint32_t k = 1; k <= head->sample_count; k++)
        widest |= growth(head, &samples[k]);
    head->sample_bits = bit_length(widest);
    for (uint32_t k = 1; k <= head->sample_count; k++) {
        if (head->order == TEXT_ORDER)
            put_bits(writer, samples[k].row, row_bits(head));
        put_bits(writer, growth(head, &samples[k]), head->sample_bits);
    }
    if (head->sample_count)
        writer_end_piece(writer, start, piece_seed(text_crc, SAMPLE_PIECE, 0));
}

/* Text order. A stretch has no more LFs than bytes, nor than the block has left. */
static Sample read_suffix_sample(const Head *head, Sample before, BitReader *reader)
{
    uint32_t row = within(reader, get_bits(reader, row_bits(head)), 1, head->column_size);
    uint32_t most = smaller(head->sample_interval, head->newlines - before.line);
    uint32_t lines = within(reader, get_bits(reader, head->sample_bits), 0, most);
    return (Sample){row, before.line + lines, before.offset + head->sample_interval};
}

/* Line order. A stretch has no more bytes other than LF than the block has left. */
static Sample read_line_sample(const Head *head, Sample before, BitReader *reader)
{
    uint32_t most = head->column_size - head->newlines - (before.offset - before.line);
    uint32_t bytes = within(reader, get_bits(reader, head->sample_bits), 0, most);
    uint32_t line = before.line + head->sample_interval;
    return (Sample){line, line, before.offset + head->sample_interval + bytes};
}

Status samples_read(const Head *head, BodySource *source, Sample **result)
{
    BitReader reader = {0};
    if (head->sample_count)
        TRY(read_piece(source, SAMPLE_PIECE, 0, head->samples_at, samples_size(head), &reader));
    Sample *samples = malloc((head->sample_count + 2) * sizeof *samples);
    if (!samples)
        return NO_MEMORY;
    bool by_lines = head->order == LINE_ORDER;
    samples[0] = (Sample){by_lines ? 0 : head->primary_row, 0, 0};
    for (uint32_t k = 1; k <= head->sample_count; k++)
        samples[k] = by_lines ? read_line_sample(head, samples[k - 1], &reader)
                              : read_suffix_sample(head, samples[k - 1], &reader);
    samples[head->sample_count + 1] =
        (Sample){by_lines ? head->newlines : 0, head->newlines, head->column_size};
    if (reader.failed) {
        free(samples);
        return MALFORMED;
    }
    *result = samples;
    return OK;
}
