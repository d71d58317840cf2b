#include "huffman_buckets.h"

#include "huffman.h"

#define MAX_TOKEN_BYTES 7 /* with its share of a selector */

void codebook_fill(Codebook *codebook, const Model *model)
{
    for (uint32_t table = 0; table < model->table_count; table++) {
        huffman_codes(model->code_lengths[table], model->class_count, codebook->codes[table]);
        huffman_codes(model->selector_lengths[table], model->table_count,
                      codebook->selector_codes[table]);
    }
}

ALWAYS_INLINE void write_group_inline(const Model *model, const uint16_t *codes,
                                      const uint8_t *lengths, const Runs *runs, const Token *tokens,
                                      uint32_t count, BitWriter *shared)
{
    BitWriter writer = *shared; /* a copy can live in registers */
    for (uint32_t i = 0; i < count; i++) {
        Token token = tokens[i];
        const TokenClass *class_ = &model->classes[token.class_];
        uint64_t extra = (uint64_t)(token_zeros(runs, token) - class_->zeros_base)
                             << class_->rank_bits |
                         (uint32_t)(token.rank - class_->rank_base);
        uint32_t length = lengths[token.class_];
        put_bits_unchecked(&writer, extra << length | codes[token.class_],
                           length + class_->extra_bits);
    }
    *shared = writer;
}

DISPATCHED(void, write_group,
           (const Model *model, const uint16_t *codes, const uint8_t *lengths, const Runs *runs,
            const Token *tokens, uint32_t count, BitWriter *writer),
           (model, codes, lengths, runs, tokens, count, writer))

void bucket_write(const Model *model, const Codebook *codebook, const Runs *runs,
                  const Token *tokens, uint32_t count, const uint8_t *selectors, BitWriter *writer)
{
    for (uint32_t first = 0, previous = 0; first < count; first += GROUP_TOKENS) {
        uint32_t table = *selectors++, size = smaller(GROUP_TOKENS, count - first);
        const uint16_t *codes = codebook->codes[table];
        if (!writer_reserve(writer, GROUP_TOKENS * MAX_TOKEN_BYTES))
            return;
        put_bits_unchecked(writer, codebook->selector_codes[previous][table],
                           model->selector_lengths[previous][table]);
        write_group(model, codes, model->code_lengths[table], runs, tokens + first, size, writer);
        previous = table;
    }
}

static void build_lookups(Lookups *lookups, const Model *model, uint32_t table)
{
    uint8_t extra_bits[MAX_TOKEN_CLASSES];
    for (uint32_t class_ = 0; class_ < model->class_count; class_++)
        extra_bits[class_] = model->classes[class_].extra_bits;
    huffman_lookup(model->code_lengths[table], extra_bits, model->class_count, MAX_CODE_BITS,
                   lookups->tokens[table]);
    if (model->table_count > 1)
        huffman_lookup(model->selector_lengths[table], NULL, model->table_count, MAX_SELECTOR_BITS,
                       lookups->selectors[table]);
    else
        memset(lookups->selectors[table], 0, sizeof lookups->selectors[table]);
    lookups->built |= 1u << table;
}

ALWAYS_INLINE void use_table(BucketReader *bucket, uint32_t table)
{
    if (UNLIKELY(!(bucket->lookups->built >> table & 1)))
        build_lookups(bucket->lookups, bucket->model, table);
    bucket->table = table;
}

/* Adds `count` runs to each list, with ranks in place of their bytes. A token takes at most 46 of a
 * window's 57 bits, so the next look-up need not wait for the next window to load. */
ALWAYS_INLINE Status read_group(BucketReader *buckets, RunList *const *lists, uint32_t lanes,
                                uint32_t count)
{
    const uint8_t *bytes = buckets->reader.bytes;
    const TokenClass *classes = buckets->model->classes;
    const uint16_t *lookups[MAX_LANES];
    uint64_t at[MAX_LANES], coming[MAX_LANES], positions[MAX_LANES];
    uint32_t ends[MAX_LANES][GROUP_TOKENS];
    uint8_t ranks[MAX_LANES][GROUP_TOKENS];
#pragma GCC unroll 4
    for (uint32_t lane = 0; lane < lanes; lane++) {
        BucketReader *bucket = &buckets[lane];
        uint64_t window = peek_bits(bytes, bucket->reader.position);
        uint32_t entry =
            bucket->lookups->selectors[bucket->table][window & ((1 << MAX_SELECTOR_BITS) - 1)];
        use_table(bucket, entry >> 8);
        lookups[lane] = bucket->lookups->tokens[entry >> 8];
        coming[lane] = window >> (entry & 63);
        at[lane] = bucket->reader.position + (entry & 63);
        positions[lane] = bucket->position;
    }
    for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 4
        for (uint32_t lane = 0; lane < lanes; lane++) {
            uint64_t window = peek_bits(bytes, at[lane]);
            uint32_t entry = lookups[lane][coming[lane] & ((1 << MAX_CODE_BITS) - 1)];
            coming[lane] = window >> (entry & 63);
            at[lane] += (uint8_t)entry;
            const TokenClass *class_ = &classes[entry >> 8];
            uint64_t extra = window >> ((entry - class_->extra_bits) & 63);
            ranks[lane][i] = (uint8_t)(class_->rank_base + (extra & class_->rank_mask));
            positions[lane] +=
                1 + class_->zeros_base + (extra >> class_->rank_bits & class_->zeros_mask);
            ends[lane][i] = (uint32_t)positions[lane];
        }
    }
#pragma GCC unroll 4
    for (uint32_t lane = 0; lane < lanes; lane++) {
        BucketReader *bucket = &buckets[lane];
        RunList *runs = lists[lane];
        if (positions[lane] > bucket->end || at[lane] > bucket->reader.end)
            return MALFORMED;
        memcpy(runs->bytes + runs->count, ranks[lane], count);
        memcpy(runs->starts + runs->count + 1, ends[lane], count * sizeof(uint32_t));
        runs->count += count;
        bucket->reader.position = at[lane];
        bucket->position = (uint32_t)positions[lane];
        bucket->runs_left -= count;
    }
    return OK;
}

ALWAYS_INLINE Status read_alone_inline(BucketReader *bucket, uint32_t position, uint32_t capacity,
                                       RunList *runs)
{
    while (bucket->runs_left && runs->count < capacity && bucket->position <= position) {
        if (LIKELY(bucket->runs_left >= GROUP_TOKENS))
            TRY(read_group(bucket, &runs, 1, GROUP_TOKENS));
        else
            TRY(read_group(bucket, &runs, 1, bucket->runs_left));
    }
    return OK;
}

DISPATCHED(Status, read_alone,
           (BucketReader * bucket, uint32_t position, uint32_t capacity, RunList *runs),
           (bucket, position, capacity, runs))

ALWAYS_INLINE Status read_together_inline(BucketReader *buckets, RunList *const *lists,
                                          uint32_t lanes, uint32_t groups)
{
    FOR_LANES(lanes, while (groups--) TRY(read_group(buckets, lists, LANES, GROUP_TOKENS)));
    return OK;
}

DISPATCHED(Status, read_together,
           (BucketReader * buckets, RunList *const *lists, uint32_t lanes, uint32_t groups),
           (buckets, lists, lanes, groups))

void huffman_bucket_start(BucketReader *bucket)
{
    use_table(bucket, 0);
}

Status huffman_bucket_read(BucketReader *bucket, uint32_t position, uint32_t capacity,
                           RunList *runs)
{
    uint32_t first = runs->count;
    TRY(read_alone(bucket, position, capacity, runs));
    mtf_restore(&(MtfList *){&bucket->list}, &(uint8_t *){runs->bytes + first}, 1,
                runs->count - first);
    return OK;
}

Status huffman_buckets_read(BucketReader *buckets, RunList *const *lists, uint32_t lanes,
                            uint32_t groups)
{
    TRY(read_together(buckets, lists, lanes, groups));
    MtfList *states[MAX_LANES] = {0};
    uint8_t *ranks[MAX_LANES] = {0};
    for (uint32_t lane = 0; lane < lanes; lane++) {
        states[lane] = &buckets[lane].list;
        ranks[lane] = lists[lane]->bytes;
    }
    mtf_restore(states, ranks, lanes, groups * GROUP_TOKENS);
    return OK;
}
