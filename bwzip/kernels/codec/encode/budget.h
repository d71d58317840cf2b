/* The size budget: how much of a body may be index. */
#ifndef BWZIP_BUDGET_H
#define BWZIP_BUDGET_H

#include "codec/body/head.h"

/* In text order, a chosen sample interval is a multiple of this. */
#define SAMPLE_GRAIN 256

/* How many runs a bucket gets. They have been ranked against one move-to-front list. */
uint32_t choose_bucket_runs(const Head *head, const Runs *runs);

/* `coded_size` is that of the buckets. Even a block that is not `indexed` gets the samples that
 * decoding needs. */
uint32_t choose_sample_interval(const Head *head, size_t coded_size, bool indexed);

#endif
