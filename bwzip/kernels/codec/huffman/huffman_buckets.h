/* A Huffman-coded bucket: for each group of tokens a selector, then the tokens. */
#ifndef BWZIP_HUFFMAN_BUCKETS_H
#define BWZIP_HUFFMAN_BUCKETS_H

#include "codec/body/buckets.h"

typedef struct {
    uint16_t codes[MAX_TABLES][MAX_TOKEN_CLASSES];
    uint16_t selector_codes[MAX_TABLES][MAX_TABLES];
} Codebook;

void codebook_fill(Codebook *codebook, const Model *model);

/* Writes `count` tokens, without ending the piece. */
void bucket_write(const Model *model, const Codebook *codebook, const Runs *runs,
                  const Token *tokens, uint32_t count, const uint8_t *selectors, BitWriter *writer);

/* This coder's side of the functions in buckets.h. */
void huffman_bucket_start(BucketReader *bucket);
Status huffman_bucket_read(BucketReader *bucket, uint32_t position, uint32_t capacity,
                           RunList *runs);
Status huffman_buckets_read(BucketReader *buckets, RunList *const *lists, uint32_t lanes,
                            uint32_t groups);

#endif
