/* A rank decodes half a bucket, and a walk covers half a sample interval, so searching is faster
 * the more of both there are. Each gets a share of the block's coded size. A small block gets
 * less: decoding all of it takes only milliseconds.
 */
#include "budget.h"

#define MIN_BUCKET_RUNS 2048
#define MAX_BUCKET_RUNS 32768

/* Snapshots get at most one byte for so many of text, so that text that packs badly pays less. */
#define TEXT_PER_SNAPSHOT_BYTE 120

/* Where lines are longer than this on average, snapshots get at most so many thousandths. */
#define LONG_LINE 128
#define LONG_LINE_SNAPSHOTS 28

/* The estimates look at this many tokens, and at this many buckets. */
#define PROBED_TOKENS 8192
#define PROBED_BUCKETS 32

/* Roughly what the index stores for each byte that a bucket uses, for the bucket itself, and for
 * a sample. */
#define BITS_PER_STATE_BYTE 15
#define BITS_PER_BUCKET 64
#define BYTES_PER_SAMPLE 4

/* The inverse BWT needs this many walks at once to hide the latency of memory. */
#define INVERSE_WALKS 64

/* But none of those walks need have fewer bytes than this. In line order none should have more than
 * that. */
#define MIN_WALK 8192
#define MAX_LINE_WALK 32768

/* Shares in thousandths, for a text of less than so many MiB. They rise slowly enough that a larger
 * block still makes a smaller file. Above the default they fall: those blocks are chosen for size,
 * and a search has fewer of them to ask. */
static const struct Share {
    uint32_t below_mib, snapshots, samples;
} SHARES[] = {{1, 12, 6},   {2, 32, 12},  {8, 52, 20},         {17, 60, 22},
              {33, 48, 18}, {49, 38, 14}, {UINT32_MAX, 24, 10}};

static const struct Share *share_for(uint32_t text_size)
{
    const struct Share *share = SHARES;
    while (text_size >> 20 >= share->below_mib)
        share++;
    return share;
}

/* A walk along a long line visits most buckets whatever their size, so small ones gain it little.
 */
static uint32_t snapshot_share(const Head *head)
{
    uint32_t newlines = head->totals[symbol_of(head->order, '\n')];
    uint32_t share = share_for(head->text_size)->snapshots;
    if (newlines && head->text_size / newlines > LONG_LINE)
        share = smaller(share, LONG_LINE_SNAPSHOTS);
    return smaller(share, head->coder->most_snapshot_share);
}

/* Close to what Huffman codes will achieve, from tokens spread over the block. A token takes about
 * two bits, and a bit and a quarter for each bit of its rank and of its length. */
static uint64_t estimate_code_bits(const Runs *runs)
{
    uint64_t bits = 0, counted = 0;
    for (uint32_t i = 0, step = divide_up(runs->count, PROBED_TOKENS); i < runs->count;
         i += step, counted++)
        bits += 2 + (bit_length(runs->tokens[i].rank) + bit_length(runs->tokens[i].zeros)) * 5 / 4;
    return bits * runs->count / counted;
}

/* The bits of all snapshots. It tries buckets of this size at places spread over the block, but no
 * more than one in four. */
static uint64_t estimate_snapshot_bits(const Runs *runs, uint32_t bucket_runs)
{
    uint64_t bits = 0, counted = 0;
    uint32_t step = larger(4 * bucket_runs, runs->count / PROBED_BUCKETS);
    for (uint32_t first = 0; first + bucket_runs <= runs->count;
         first += step, counted += bucket_runs) {
        bool used[256] = {false};
        for (const uint8_t *byte = runs->bytes + first, *end = byte + bucket_runs; byte < end;
             byte++)
            used[*byte] = true;
        bits += BITS_PER_BUCKET;
        for (int byte = 0; byte < 256; byte++)
            bits += used[byte] * BITS_PER_STATE_BYTE;
    }
    return counted ? bits * runs->count / counted : 0;
}

uint32_t choose_bucket_runs(const Head *head, const Runs *runs)
{
    uint64_t budget = estimate_code_bits(runs) * snapshot_share(head) / 1000;
    uint64_t most = (uint64_t)head->text_size * 8 / TEXT_PER_SNAPSHOT_BYTE;
    budget = budget < most ? budget : most;
    uint32_t bucket_runs = MIN_BUCKET_RUNS;
    while (bucket_runs < MAX_BUCKET_RUNS && estimate_snapshot_bits(runs, bucket_runs) > budget)
        bucket_runs += 1u << (bit_length(bucket_runs) - 2); /* 2, 3, 4, 6, 8, 12, ... times 1,024 */
    return bucket_runs;
}

uint32_t choose_sample_interval(const Head *head, size_t coded_size, bool indexed)
{
    uint32_t size = head->text_size, stretches = smaller(INVERSE_WALKS, divide_up(size, MIN_WALK));
    /* Lines differ in length, so their walks need spare stretches to end together. */
    if (head->order == LINE_ORDER)
        stretches = larger(stretches, size / MAX_LINE_WALK);
    /* Line order needs samples only for byte offsets, so it gets half as many. */
    uint32_t affordable =
        (uint32_t)(coded_size * share_for(size)->samples / 1000 / BYTES_PER_SAMPLE);
    affordable /= head->coder->sample_divisor;
    if (indexed)
        stretches = larger(stretches, head->order == LINE_ORDER ? affordable / 2 : affordable);
    if (head->order == LINE_ORDER)
        return divide_up(head->newlines, stretches);
    /* An odd multiple keeps the walks of the inverse BWT from writing to the same cache sets. */
    return (divide_up(divide_up(size, stretches), SAMPLE_GRAIN) | 1) * SAMPLE_GRAIN;
}
