#include "samples.h"

#include <stdlib.h>

uint32_t samples_size(const Head *head)
{
    uint32_t bits = head->sample_count * (bit_length(head->text_size) + head->line_bits);
    return bits ? divide_up(bits, 8) + CHECKSUM_SIZE : 0;
}

void samples_write(const Head *head, const Sample *samples, uint32_t text_crc, BitWriter *writer)
{
    size_t start = writer->size;
    for (uint32_t k = 1; k <= head->sample_count; k++) {
        put_bits(writer, samples[k].row, bit_length(head->text_size));
        put_bits(writer, samples[k].line - samples[k - 1].line, head->line_bits);
    }
    if (head->sample_count)
        writer_end_piece(writer, start, piece_seed(text_crc, SAMPLE_PIECE, 0));
}

Status samples_read(const Head *head, BodySource *source, Sample **result)
{
    BitReader reader = {0};
    if (head->sample_count)
        TRY(read_piece(source, SAMPLE_PIECE, 0, head->samples_at, samples_size(head), &reader));
    Sample *samples = malloc((head->sample_count + 2) * sizeof *samples);
    if (!samples)
        return NO_MEMORY;
    samples[0] = (Sample){head->primary_row, 0};
    for (uint32_t k = 1; k <= head->sample_count; k++) {
        samples[k].row =
            within(&reader, get_bits(&reader, bit_length(head->text_size)), 1, head->text_size);
        uint32_t lines =
            within(&reader, get_bits(&reader, head->line_bits), 0, head->sample_interval);
        samples[k].line = samples[k - 1].line + lines;
    }
    samples[head->sample_count + 1] = (Sample){0, 0};
    if (reader.failed) {
        free(samples);
        return MALFORMED;
    }
    *result = samples;
    return OK;
}
