/* A rank decodes half a bucket, and a walk covers half a sample interval, so searching is faster
 * the more of both there are. Each gets a share of the block's coded size. A small block gets
 * less: decoding all of it takes only milliseconds.
 */
#include "budget.h"

#define MIN_BUCKET_RUNS 1024
#define MAX_BUCKET_RUNS 32768
#define PROBES 32

/* Roughly what the index stores for each byte that a bucket uses, for the bucket itself, and for
 * a sample. */
#define BITS_PER_STATE_BYTE 15
#define BITS_PER_BUCKET 64
#define BYTES_PER_SAMPLE 4

/* The inverse BWT needs this many walks at once to hide the latency of memory. */
#define INVERSE_WALKS 64
#define MIN_WALK 8192

/* In thousandths: 12 up to 1 MiB of text, rising to 44 from 8 MiB. */
static uint32_t snapshot_share(uint32_t text_size)
{
    return 12 + 8 * smaller(bit_length(text_size >> 20), 4);
}

static uint32_t sample_share(uint32_t text_size)
{
    return snapshot_share(text_size) / 2;
}

/* Tries buckets of this size at places spread over the block. */
static bool snapshots_fit(const Runs *runs, uint32_t bucket_runs, uint32_t share)
{
    uint64_t index_bits = 0, code_bits = 0;
    uint32_t step = larger(bucket_runs, runs->count / PROBES);
    for (uint32_t first = 0; first + bucket_runs <= runs->count; first += step) {
        bool used[256] = {false};
        for (uint32_t i = first; i < first + bucket_runs; i++) {
            used[runs->bytes[i]] = true;
            /* Close to what the tables achieve. */
            code_bits +=
                2 + (bit_length(runs->tokens[i].rank) + bit_length(runs->tokens[i].zeros)) * 5 / 4;
        }
        index_bits += BITS_PER_BUCKET;
        for (int byte = 0; byte < 256; byte++)
            index_bits += used[byte] * BITS_PER_STATE_BYTE;
    }
    return index_bits * 1000 <= code_bits * share;
}

uint32_t choose_bucket_runs(const Runs *runs, uint32_t text_size)
{
    uint32_t bucket_runs = MIN_BUCKET_RUNS;
    while (bucket_runs < MAX_BUCKET_RUNS &&
           !snapshots_fit(runs, bucket_runs, snapshot_share(text_size)))
        bucket_runs += 1u << (bit_length(bucket_runs) - 2); /* 2, 3, 4, 6, 8, 12, ... */
    return bucket_runs;
}

uint32_t choose_sample_interval(uint32_t text_size, size_t coded_size, bool indexed)
{
    uint32_t stretches = smaller(INVERSE_WALKS, divide_up(text_size, MIN_WALK));
    if (indexed)
        stretches = larger(
            stretches, (uint32_t)(coded_size * sample_share(text_size) / 1000 / BYTES_PER_SAMPLE));
    /* An odd multiple keeps the walks of the inverse BWT from writing to the same cache sets. */
    return (divide_up(divide_up(text_size, stretches), SAMPLE_GRAIN) | 1) * SAMPLE_GRAIN;
}
