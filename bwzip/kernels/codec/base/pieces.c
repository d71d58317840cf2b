#include "pieces.h"

#include <stdlib.h>

#include "crc32c.h"

/* Most heads fit in this, and so take one read. */
#define HEAD_GUESS 4096

/* No sound head is larger, so a damaged size cannot ask for a long read. */
#define MAX_HEAD_SIZE (1u << 21)

/* Reads the body from `offset` into the buffer from `kept` on. */
static Status fetch(BodySource *source, uint32_t offset, uint32_t size, uint32_t kept)
{
    if (offset > source->body_size || size > source->body_size - offset)
        return MALFORMED;
    size_t needed = (size_t)kept + size + READ_PADDING;
    if (needed > source->capacity) {
        uint8_t *grown = realloc(source->buffer, needed);
        if (!grown)
            return NO_MEMORY;
        source->buffer = grown;
        source->capacity = needed;
    }
    memset(source->buffer + kept + size, 0, READ_PADDING);
    source->bytes_read += size;
    return source->read(source->context, offset, size, source->buffer + kept);
}

/* Checks the piece of `size` bytes that lies at `at` in the buffer, and starts a reader on it. */
static Status verify(const BodySource *source, uint32_t seed, size_t at, uint32_t size,
                     BitReader *reader)
{
    if (size < CHECKSUM_SIZE)
        return MALFORMED;
    size -= CHECKSUM_SIZE;
    const uint8_t *piece = source->buffer + at;
    *reader = (BitReader){.bytes = source->buffer, .position = at * 8, .end = (at + size) * 8};
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    /* A fuzzer stands for an author who makes every checksum right. */
    seed = load_le32(piece + size);
#else
    seed = crc32c(seed, piece, size);
#endif
    return seed == load_le32(piece + size) ? OK : BAD_CHECKSUM;
}

Status read_pieces(BodySource *source, PieceKind kind, const PiecePlace *places, uint32_t count,
                   BitReader *readers)
{
    /* Fetching may move the buffer, so no reader is started until all are in. */
    for (uint32_t i = 0, at = 0; i < count; at += places[i++].size)
        TRY(fetch(source, places[i].offset, places[i].size, at));
    for (uint32_t i = 0, at = 0; i < count; at += places[i++].size) {
        uint32_t seed = piece_seed(source->text_crc, kind, places[i].number);
        TRY(verify(source, seed, at, places[i].size, &readers[i]));
    }
    return OK;
}

Status read_piece(BodySource *source, PieceKind kind, uint32_t number, uint32_t offset,
                  uint32_t size, BitReader *reader)
{
    return read_pieces(source, kind, &(PiecePlace){number, offset, size}, 1, reader);
}

Status read_head_piece(BodySource *source, uint32_t *size, BitReader *reader)
{
    uint32_t guess = smaller(source->body_size, HEAD_GUESS);
    TRY(fetch(source, 0, guess, 0));
    *size = load_le32(source->buffer) & ((1u << HEAD_SIZE_BITS) - 1);
    if (*size > MAX_HEAD_SIZE)
        return MALFORMED;
    if (*size > guess)
        TRY(fetch(source, guess, *size - guess, guess));
    TRY(verify(source, piece_seed(source->text_crc, HEAD_PIECE, 0), 0, *size, reader));
    skip_bits(reader, HEAD_SIZE_BITS);
    return OK;
}
