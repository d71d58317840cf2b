/* How much index a block gets. */
#ifndef BWZIP_BUDGET_H
#define BWZIP_BUDGET_H

#include "codec/body/head.h"

/* In text order, a chosen sample interval is a multiple of this. */
#define SAMPLE_GRAIN 256

/* `runs` are ranked against one list. */
uint32_t choose_bucket_runs(const Head *head, const Runs *runs);
uint32_t choose_sample_interval(const Head *head, size_t coded_size, bool indexed);

#endif
