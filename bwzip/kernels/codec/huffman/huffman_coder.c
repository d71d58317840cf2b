#include "huffman_coder.h"

#include "model.h"

const EntropyCoder huffman_coder = {
    .needs_all_counts = false,
    .keeps_ranks = false,
    .most_snapshot_share = 1000,
    .sample_divisor = 1,
    .model_size = sizeof(Model),
    .write_model = huffman_write_model,
    .read_model = huffman_read_model,
    .fit = huffman_fit,
    .write_bucket = huffman_write_bucket,
    .new_reading = huffman_new_reading,
    .start_bucket = huffman_start_bucket,
    .read = huffman_read,
    .read_together = huffman_read_together,
};
