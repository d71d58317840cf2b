#include "strong_coder.h"

#include "forecast.h"

const EntropyCoder strong_coder = {
    .needs_all_counts = true,
    .keeps_ranks = true,
    .most_snapshot_share = 24,
    .sample_divisor = 2,
    .model_size = sizeof(Scores),
    .write_model = strong_write_model,
    .read_model = strong_read_model,
    .fit = strong_fit,
    .write_bucket = strong_write_bucket,
    .new_reading = strong_new_reading,
    .start_bucket = strong_start_bucket,
    .read = strong_read,
    .read_together = strong_read_together,
};
