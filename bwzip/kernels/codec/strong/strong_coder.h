/* The entropy coder of -e: a range coder, fed by a model that learns as it goes.
 * docs/format-strong.md specifies it.
 *
 * forecast.h is the model, and range_coder.h the arithmetic. strong_writer.c and strong_reader.c
 * code the buckets. What the head stores is the scores that every bucket starts from.
 */
#ifndef BWZIP_STRONG_CODER_H
#define BWZIP_STRONG_CODER_H

#include "codec/base/entropy_coder.h"

extern const EntropyCoder strong_coder;

/* The members of that table, which entropy_coder.h describes. */
void strong_write_model(const void *model, BitWriter *writer);
Status strong_read_model(void *model, BitReader *reader);
Status strong_fit(void *model, Runs *runs, uint32_t bucket_runs, void **plan);
void strong_write_bucket(const void *model, const void *plan, BucketRuns bucket, BitWriter *writer);
void *strong_new_reading(const void *model);
Status strong_start_bucket(void *reading, uint32_t lane, BucketState state, BucketReader *bucket);
Status strong_read(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs);
Status strong_read_together(BucketReader *buckets, RunList *const *lists, uint32_t lanes,
                            uint32_t groups);

#endif
