/* Bit streams, least significant bit first. */
#ifndef BWZIP_BITS_H
#define BWZIP_BITS_H

#include <assert.h>

#include "cpu.h"
#include "format.h"
#include "unaligned.h"

/* peek_bits() loads 64 bits and drops up to 7, so it gives at least this many. */
#define WINDOW_BITS 57

/* Readable bytes that must follow a stream, since a whole group of tokens is decoded between two
 * checks of its end. A token has under 6 bytes, and the rest is for a selector and the last load.
 */
#define READ_PADDING (GROUP_TOKENS * 6 + 16)

/* No Exp-Golomb number of the format starts with more zeros. */
#define MAX_LEADING_ZEROS 30

/* A writer grows as needed. If it cannot, it sets `failed` and writes no more. */
typedef struct {
    uint8_t *bytes;
    size_t size, capacity; /* the whole bytes that are written, and those that are allocated */
    uint64_t pending;      /* the bits of the next byte */
    uint32_t pending_bits; /* how many those are: below 8 */
    bool failed;
} BitWriter;

/* A read past the end, or of a value out of its range, sets `failed` and gives a harmless value,
 * so a parser checks once when it is done. */
typedef struct {
    const uint8_t *bytes;
    uint64_t position, end; /* in bits from `bytes` */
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
    assert(count < WINDOW_BITS && value >> count == 0);
    assert(writer->size + sizeof(uint64_t) <= writer->capacity);
    writer->pending |= value << writer->pending_bits;
    writer->pending_bits += count;
    store_le64(writer->bytes + writer->size, writer->pending);
    writer->size += writer->pending_bits / 8;
    writer->pending >>= writer->pending_bits / 8 * 8;
    writer->pending_bits %= 8;
}

/* The same, but it makes its own room. */
void put_bits(BitWriter *writer, uint64_t value, uint32_t count);

/* An Exp-Golomb code of the given order: value + 2**order has some width above `order`. That excess
 * is written as so many zeros and a one, and then the bits below the highest. */
void put_number(BitWriter *writer, uint32_t value, uint32_t order);

/* How many bits put_number() writes. */
static inline uint32_t number_bits(uint32_t value, uint32_t order)
{
    return 2 * bit_length((value >> order) + 1) - 1 + order;
}

/* At least WINDOW_BITS bits from `position` on. */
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

/* The value, if it lies from `least` to `most`. Otherwise the reader fails, and this is `least`. */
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
    uint32_t zeros = (uint32_t)__builtin_ctzll(window | 1ull << MAX_LEADING_ZEROS),
             width = zeros + order;
    skip_bits(reader, zeros + 1);
    if (UNLIKELY(zeros + 1 + width > WINDOW_BITS))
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
