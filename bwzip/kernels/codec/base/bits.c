#include "bits.h"

#include <stdlib.h>

#include "crc32c.h"

bool writer_reserve(BitWriter *writer, size_t size)
{
    /* put_bits_unchecked() always stores a whole word. */
    size_t needed = writer->size + size + sizeof(uint64_t);
    if (!writer->failed && needed > writer->capacity) {
        uint8_t *grown = realloc(writer->bytes, 2 * needed);
        writer->failed = !grown;
        if (grown) {
            writer->bytes = grown;
            writer->capacity = 2 * needed;
        }
    }
    return !writer->failed;
}

void put_bits(BitWriter *writer, uint64_t value, uint32_t count)
{
    if (writer_reserve(writer, sizeof value))
        put_bits_unchecked(writer, value, count);
}

void put_number(BitWriter *writer, uint32_t value, uint32_t order)
{
    uint32_t shifted = value + (1u << order), width = bit_length(shifted) - 1;
    put_bits(writer, 1ull << (width - order), width - order + 1);
    put_bits(writer, shifted - (1u << width), width);
}

void writer_end_piece(BitWriter *writer, size_t start, uint32_t seed)
{
    put_bits(writer, 0, -writer->pending_bits % 8);
    if (!writer->failed)
        put_bits(writer, crc32c(seed, writer->bytes + start, writer->size - start),
                 8 * CHECKSUM_SIZE);
}

void writer_take_over(BitWriter *writer, BitWriter *other)
{
    writer->failed |= other->failed;
    if (writer_reserve(writer, other->size)) {
        memcpy(writer->bytes + writer->size, other->bytes, other->size);
        writer->size += other->size;
    }
    free(other->bytes);
}
