/* A body is a row of pieces, each of which ends in a checksum. Nothing is parsed before that has
 * been verified, and no parser trusts a piece for being verified. */
#ifndef BWZIP_PIECES_H
#define BWZIP_PIECES_H

#include "bits.h"

typedef enum { HEAD_PIECE, SNAPSHOT_PIECE, SAMPLE_PIECE, BUCKET_PIECE } PieceKind;

/* Ties a piece to its block and its place, so that a sound piece in the wrong one is noticed. */
static inline uint32_t piece_seed(uint32_t text_crc, PieceKind kind, uint32_t number)
{
    return text_crc ^ (number * 4 + kind);
}

/* Where a body's bytes come from. */
typedef struct {
    Status (*read)(void *context, uint32_t offset, uint32_t size, uint8_t *into);
    void *context;
    uint32_t body_size, text_size, text_crc;
    Coder coder;
    uint64_t bytes_read;
    uint8_t *buffer; /* holds the piece read last */
    size_t capacity;
} BodySource;

/* `reader` is valid until the next read. */
Status read_piece(BodySource *source, PieceKind kind, uint32_t number, uint32_t offset,
                  uint32_t size, BitReader *reader);

typedef struct {
    uint32_t number, offset, size;
} PiecePlace;

/* The same for several at once. Their readers share their `bytes`. */
Status read_pieces(BodySource *source, PieceKind kind, const PiecePlace *places, uint32_t count,
                   BitReader *readers);

/* The head is the first piece, and starts with its own size. */
Status read_head_piece(BodySource *source, uint32_t *size, BitReader *reader);

#endif
