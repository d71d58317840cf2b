/* Bit streams, least significant bit first. */
#ifndef BWZIP_BITS_H
#define BWZIP_BITS_H

#include "cpu.h"
#include "format.h"
#include "unaligned.h"

/* Readable bytes that must follow a stream: a whole group of tokens is decoded between checks. */
#define READ_PADDING (GROUP_TOKENS * 6 + 16)

/* A writer grows as needed. If it cannot, it sets `failed` and writes no more. */
typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
    uint64_t pending;
    uint32_t pending_bits;
    bool failed;
} BitWriter;

/* A read past the end, or of a value out of its range, sets `failed` and gives a harmless value,
 * so a parser checks once when it is done. */
typedef struct {
    const uint8_t *bytes;
    uint64_t position, end;
    bool failed;
} BitReader;

/* Makes room for `size` more bytes, which put_bits_unchecked may then write. */
bool writer_reserve(BitWriter *writer, size_t size);

/* Appends the whole pieces of `other`, and frees them. */
void writer_take_over(BitWriter *writer, BitWriter *other);

/* Pads what was written since `start` to a whole byte, and appends its checksum. */
void writer_end_piece(BitWriter *writer, size_t start, uint32_t seed);

/* `value` has at most `count` bits, and `count` is at most 56. */
ALWAYS_INLINE void put_bits_unchecked(BitWriter *writer, uint64_t value, uint32_t count)
{
    writer->pending |= value << writer->pending_bits;
    writer->pending_bits += count;
    store_le64(writer->bytes + writer->size, writer->pending);
    writer->size += writer->pending_bits / 8;
    writer->pending >>= writer->pending_bits & 56;
    writer->pending_bits %= 8;
}

void put_bits(BitWriter *writer, uint64_t value, uint32_t count);

/* An Exp-Golomb code of the given order. */
void put_number(BitWriter *writer, uint32_t value, uint32_t order);

static inline uint32_t number_bits(uint32_t value, uint32_t order)
{
    return 2 * bit_length((value >> order) + 1) - 1 + order;
}

/* At least 57 bits from `position` on. */
ALWAYS_INLINE uint64_t peek_bits(const uint8_t *bytes, uint64_t position)
{
    return load_le64(bytes + position / 8) >> position % 8;
}

ALWAYS_INLINE void skip_bits(BitReader *reader, uint32_t count)
{
    reader->position += count;
    if (UNLIKELY(reader->position > reader->end)) {
        reader->position = reader->end;
        reader->failed = true;
    }
}

/* `count` is at most 32. */
ALWAYS_INLINE uint32_t get_bits(BitReader *reader, uint32_t count)
{
    uint64_t value = peek_bits(reader->bytes, reader->position) & ((1ull << count) - 1);
    skip_bits(reader, count);
    return (uint32_t)value;
}

ALWAYS_INLINE uint32_t within(BitReader *reader, uint64_t value, uint32_t least, uint32_t most)
{
    if (LIKELY(value >= least && value <= most))
        return (uint32_t)value;
    reader->failed = true;
    return least;
}

/* `least` plus an Exp-Golomb number; the sum must not pass `most`. */
ALWAYS_INLINE uint32_t get_number(BitReader *reader, uint32_t order, uint32_t least, uint32_t most)
{
    uint64_t window = peek_bits(reader->bytes, reader->position);
    uint32_t zeros = (uint32_t)__builtin_ctzll(window | 1ull << 30), width = zeros + order;
    skip_bits(reader, zeros + 1);
    if (UNLIKELY(zeros + 1 + width > 57))
        window = peek_bits(reader->bytes, reader->position);
    else
        window >>= zeros + 1;
    skip_bits(reader, width);
    uint64_t value = (1ull << width) + (window & ((1ull << width) - 1)) - (1ull << order);
    return within(reader, value + least, least, most);
}

/* Whether all went well and only padding is left. */
static inline Status reader_finish(const BitReader *reader)
{
    return reader->failed || reader->end - reader->position >= 8 ? MALFORMED : OK;
}

#endif
