/* Fits the Huffman coder to a block, and writes its buckets. */
#include <stdlib.h>

#include "codec/base/mtf.h"
#include "huffman.h"
#include "huffman_coder.h"
#include "model.h"

/* The most that a token takes, with its share of its group's selector. */
#define MAX_TOKEN_BYTES 7

/* The model has only the lengths of the codes. The plan has the codes, and where each is used. */
typedef struct {
    uint16_t codes[MAX_TABLES][MAX_TOKEN_CLASSES];
    uint16_t selector_codes[MAX_TABLES][MAX_TABLES]; /* by the table of the group before */
    uint32_t bucket_groups;                          /* the groups in a full bucket */
    uint8_t selectors[];                             /* the table of each group of each bucket */
} Plan;

Status huffman_fit(void *memory, Runs *runs, uint32_t bucket_runs, void **result)
{
    Model *model = memory;
    uint32_t bucket_groups = divide_up(bucket_runs, GROUP_TOKENS);
    size_t groups = (size_t)divide_up(runs->count, bucket_runs) * bucket_groups;
    Plan *plan = *result = malloc(sizeof *plan + groups);
    if (!plan)
        return NO_MEMORY;
    plan->bucket_groups = bucket_groups;
    mtf_restart_in_buckets(runs, bucket_runs);
    TRY(choose_classes(model, runs));
    TRY(choose_tables(model, runs, bucket_runs, plan->selectors));
    for (uint32_t table = 0; table < model->table_count; table++) {
        huffman_codes(model->code_lengths[table], model->class_count, plan->codes[table]);
        huffman_codes(model->selector_lengths[table], model->table_count,
                      plan->selector_codes[table]);
    }
    return OK;
}

ALWAYS_INLINE void write_group_inline(const Model *model, const uint16_t *codes,
                                      const uint8_t *lengths, const Runs *runs, const Token *tokens,
                                      uint32_t count, BitWriter *shared)
{
    BitWriter writer = *shared; /* A copy can live in registers. */
    for (uint32_t i = 0; i < count; i++) {
        Token token = tokens[i];
        const TokenClass *class_ = &model->classes[token.class_];
        uint64_t extra = (uint64_t)(token_zeros(runs, token) - class_->zeros_base)
                             << class_->rank_bits |
                         (uint32_t)(token.rank - class_->rank_base);
        uint32_t length = lengths[token.class_];
        assert(length); /* The table was fitted to these very tokens. */
        put_bits_unchecked(&writer, extra << length | codes[token.class_],
                           length + class_->extra_bits);
    }
    *shared = writer;
}

DISPATCHED(void, write_group,
           (const Model *model, const uint16_t *codes, const uint8_t *lengths, const Runs *runs,
            const Token *tokens, uint32_t count, BitWriter *writer),
           (model, codes, lengths, runs, tokens, count, writer))

void huffman_write_bucket(const void *model_memory, const void *plan_memory, BucketRuns bucket,
                          BitWriter *writer)
{
    const Model *model = model_memory;
    const Plan *plan = plan_memory;
    const Token *tokens = bucket.runs->tokens + bucket.first;
    const uint8_t *selectors = plan->selectors + (size_t)bucket.number * plan->bucket_groups;
    for (uint32_t first = 0, previous = 0; first < bucket.count; first += GROUP_TOKENS) {
        uint32_t table = *selectors++, size = smaller(GROUP_TOKENS, bucket.count - first);
        if (!writer_reserve(writer, GROUP_TOKENS * MAX_TOKEN_BYTES))
            return;
        put_bits_unchecked(writer, plan->selector_codes[previous][table],
                           model->selector_lengths[previous][table]);
        write_group(model, plan->codes[table], model->code_lengths[table], bucket.runs,
                    tokens + first, size, writer);
        previous = table;
    }
}
