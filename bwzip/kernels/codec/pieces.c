#include "pieces.h"

#include <stdlib.h>

#include "crc32c.h"

/* Most heads fit in this, and so take one read. */
#define HEAD_GUESS 4096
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

static Status verify(const BodySource *source, uint32_t seed, uint32_t size, BitReader *reader)
{
    if (size < CHECKSUM_SIZE)
        return MALFORMED;
    size -= CHECKSUM_SIZE;
    *reader = (BitReader){source->buffer, 0, (uint64_t)size * 8, false};
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    /* A fuzzer stands for an author who makes every checksum right. */
    seed = load_le32(source->buffer + size);
#else
    seed = crc32c(seed, source->buffer, size);
#endif
    return seed == load_le32(source->buffer + size) ? OK : BAD_CHECKSUM;
}

Status read_piece(BodySource *source, PieceKind kind, uint32_t number, uint32_t offset,
                  uint32_t size, BitReader *reader)
{
    TRY(fetch(source, offset, size, 0));
    return verify(source, piece_seed(source->text_crc, kind, number), size, reader);
}

Status read_head_piece(BodySource *source, uint32_t *size, BitReader *reader)
{
    uint32_t guess = smaller(source->body_size, HEAD_GUESS);
    TRY(fetch(source, 0, guess, 0));
    *size = load_le32(source->buffer) & 0xFFFFFF;
    if (*size > MAX_HEAD_SIZE)
        return MALFORMED;
    if (*size > guess)
        TRY(fetch(source, guess, *size - guess, guess));
    TRY(verify(source, piece_seed(source->text_crc, HEAD_PIECE, 0), *size, reader));
    skip_bits(reader, 24);
    return OK;
}
