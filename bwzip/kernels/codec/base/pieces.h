/* A body is a row of pieces, each of which ends in a checksum. Nothing is parsed before that has
 * been verified, and no parser trusts a piece for being verified. */
#ifndef BWZIP_PIECES_H
#define BWZIP_PIECES_H

#include "bits.h"

typedef enum { HEAD_PIECE, SNAPSHOT_PIECE, SAMPLE_PIECE, BUCKET_PIECE, PIECE_KINDS } PieceKind;

/* The head starts with its own size in bytes, in this many bits. */
#define HEAD_SIZE_BITS 24

/* Ties a piece to its block and its place, so that a sound piece in the wrong one is noticed. */
static inline uint32_t piece_seed(uint32_t text_crc, PieceKind kind, uint32_t number)
{
    return text_crc ^ (number * PIECE_KINDS + kind);
}

/* Where a body's bytes come from. */
typedef struct {
    /* Fills `into` with bytes of the body. The range lies within `body_size`. */
    Status (*read)(void *context, uint32_t offset, uint32_t size, uint8_t *into);
    void *context;
    uint32_t body_size, text_size, text_crc; /* from the envelope, as is `coder` */
    Coder coder;
    uint64_t bytes_read; /* so far, for --stats */
    uint8_t *buffer;     /* holds the pieces read last, and READ_PADDING; the owner frees it */
    size_t capacity;     /* of the buffer */
} BodySource;

/* `reader` is valid until the next read. */
Status read_piece(BodySource *source, PieceKind kind, uint32_t number, uint32_t offset,
                  uint32_t size, BitReader *reader);

typedef struct {
    uint32_t number;       /* among the pieces of its kind */
    uint32_t offset, size; /* in the body, with its checksum */
} PiecePlace;

/* The same for several at once. Their readers share their `bytes`. */
Status read_pieces(BodySource *source, PieceKind kind, const PiecePlace *places, uint32_t count,
                   BitReader *readers);

/* The head is the first piece, and starts with its own size. */
Status read_head_piece(BodySource *source, uint32_t *size, BitReader *reader);

#endif
