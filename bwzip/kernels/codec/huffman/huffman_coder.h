/* The default entropy coder: move-to-front, then Huffman codes. A bucket is a row of groups of
 * GROUP_TOKENS tokens, and each group starts with a selector that names its table.
 *
 * classes.c and tables.c fit the model, and model.c stores it. huffman_writer.c and
 * huffman_reader.c code the buckets. huffman.c knows Huffman codes and nothing of bwzip.
 */
#ifndef BWZIP_HUFFMAN_CODER_H
#define BWZIP_HUFFMAN_CODER_H

#include "codec/base/entropy_coder.h"

extern const EntropyCoder huffman_coder;

/* The members of that table, which entropy_coder.h describes. */
void huffman_write_model(const void *model, BitWriter *writer);
Status huffman_read_model(void *model, BitReader *reader);
Status huffman_fit(void *model, Runs *runs, uint32_t bucket_runs, void **plan);
void huffman_write_bucket(const void *model, const void *plan, BucketRuns bucket,
                          BitWriter *writer);
void *huffman_new_reading(const void *model);
Status huffman_start_bucket(void *reading, uint32_t lane, BucketState state, BucketReader *bucket);
Status huffman_read(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs);
Status huffman_read_together(BucketReader *buckets, RunList *const *lists, uint32_t lanes,
                             uint32_t groups);

#endif
