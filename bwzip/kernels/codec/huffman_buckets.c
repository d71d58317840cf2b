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

/* Returns the position after the group. A token takes at most 46 of a window's 57 bits, so the
 * next look-up need not wait for the next window to load. */
ALWAYS_INLINE uint64_t read_group(BucketReader *bucket, uint32_t count, uint8_t *restrict ranks,
                                  uint32_t *restrict ends)
{
    const uint8_t *bytes = bucket->reader.bytes;
    const TokenClass *classes = bucket->model->classes;
    uint64_t at = bucket->reader.position, position = bucket->position,
             window = peek_bits(bytes, at);
    uint32_t entry =
        bucket->lookups->selectors[bucket->table][window & ((1 << MAX_SELECTOR_BITS) - 1)];
    use_table(bucket, entry >> 8);
    const uint16_t *lookup = bucket->lookups->tokens[entry >> 8];
    uint64_t coming = window >> (entry & 63);
    at += entry & 63;
    for (uint32_t i = 0; i < count; i++) {
        window = peek_bits(bytes, at);
        entry = lookup[coming & ((1 << MAX_CODE_BITS) - 1)];
        coming = window >> (entry & 63);
        at += (uint8_t)entry;
        const TokenClass *class_ = &classes[entry >> 8];
        uint64_t extra = window >> ((entry - class_->extra_bits) & 63);
        ranks[i] = (uint8_t)(class_->rank_base + (extra & class_->rank_mask));
        position += 1 + class_->zeros_base + (extra >> class_->rank_bits & class_->zeros_mask);
        ends[i] = (uint32_t)position;
    }
    bucket->reader.position = at;
    return position;
}

ALWAYS_INLINE Status read_groups_inline(BucketReader *bucket, uint32_t wanted, uint32_t capacity,
                                        RunList *runs)
{
    runs->count = 0;
    runs->starts[0] = bucket->position;
    while (bucket->runs_left && runs->count < capacity && bucket->position <= wanted) {
        uint32_t count = smaller(GROUP_TOKENS, bucket->runs_left);
        uint64_t position =
            read_group(bucket, count, runs->bytes + runs->count, runs->starts + runs->count + 1);
        if (position > bucket->end || bucket->reader.position > bucket->reader.end)
            return MALFORMED;
        bucket->position = (uint32_t)position;
        bucket->runs_left -= count;
        runs->count += count;
    }
    return OK;
}

DISPATCHED(Status, read_groups,
           (BucketReader * bucket, uint32_t wanted, uint32_t capacity, RunList *runs),
           (bucket, wanted, capacity, runs))

void huffman_bucket_start(BucketReader *bucket)
{
    use_table(bucket, 0);
}

Status huffman_bucket_read(BucketReader *bucket, uint32_t position, uint32_t capacity,
                           RunList *runs)
{
    TRY(read_groups(bucket, position, capacity, runs));
    mtf_restore(&bucket->list, runs->bytes, runs->count);
    return OK;
}
