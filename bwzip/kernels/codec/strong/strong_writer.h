/* Writes buckets with the strong coder, and trains the scores that each of them starts from. */
#ifndef BWZIP_STRONG_WRITER_H
#define BWZIP_STRONG_WRITER_H

#include "forecast.h"
#include "codec/base/runs.h"

/* `runs` are ranked against one list. Puts in each token's class the rank of the next run of its
 * symbol in its bucket. */
void rank_forwards(Runs *runs, uint32_t bucket_runs);

Status train_scores(Scores *scores, const Runs *runs, uint32_t bucket_runs);

/* Writes `count` runs from `first` on, without ending the piece. */
void strong_bucket_write(const Scores *scores, const Runs *runs, uint32_t first, uint32_t count,
                         BitWriter *writer);

void scores_write(const Scores *scores, BitWriter *writer);

#endif
