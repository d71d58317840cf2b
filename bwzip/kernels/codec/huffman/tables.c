/* Chooses the Huffman tables of a block, and one of them for each group of tokens.
 *
 * This is k-means: give each group the table that codes it best, refit each table to its groups,
 * and repeat. The rounds run on a sample; only the last assignment sees every group.
 */
#include <stdlib.h>

#include "huffman.h"
#include "codec/base/log2.h"
#include "model.h"

#define ROUNDS 6

/* The sample is stretches of groups, since a selector is priced by the one before it. */
#define STRETCH_TOKENS (8 * GROUP_TOKENS)
#define MIN_STRETCHES 128
#define MAX_STRETCHES 1024

/* The cost under every table at once, in 1/16 of a bit. */
typedef uint16_t Costs __attribute__((vector_size(2 * MAX_TABLES), aligned(2)));
#define COST_UNIT (BIT / 16)
#define NEVER 0x4000

typedef struct {
    uint32_t tables, classes;
    uint32_t class_counts[MAX_TABLES][MAX_TOKEN_CLASSES];
    uint32_t selector_counts[MAX_TABLES][MAX_TABLES];
    Costs class_costs[MAX_TOKEN_CLASSES];
    Costs selector_costs[MAX_TABLES];
} Trainer;

/* Each table must pay for its own description. */
static uint32_t table_count_for(uint32_t tokens)
{
    uint32_t tables = 1;
    while (tables < MAX_TABLES && tokens >= 500 * (tables + 1) * (tables + 1))
        tables++;
    return tables;
}

ALWAYS_INLINE uint32_t cheapest_table(const Trainer *trainer, const Token *tokens, uint32_t count,
                                      uint32_t previous)
{
    Costs costs = {0};
    for (uint32_t i = 0; i < count; i++)
        costs += trainer->class_costs[tokens[i].class_];
    costs += trainer->selector_costs[previous];
    uint32_t best = UINT32_MAX;
    for (uint32_t table = 0; table < MAX_TABLES; table++)
        best = smaller(best, (uint32_t)costs[table] * MAX_TABLES + table);
    return best % MAX_TABLES;
}

ALWAYS_INLINE void count_group(Trainer *trainer, const Token *tokens, uint32_t count,
                               uint32_t table)
{
    for (uint32_t i = 0; i < count; i++)
        trainer->class_counts[table][tokens[i].class_]++;
}

ALWAYS_INLINE void assign_groups_inline(Trainer *trainer, const Token *tokens, uint32_t count,
                                        uint8_t *selectors)
{
    uint32_t previous = 0;
    for (uint32_t first = 0; first < count; first += GROUP_TOKENS) {
        uint32_t size = smaller(GROUP_TOKENS, count - first);
        uint32_t table = cheapest_table(trainer, tokens + first, size, previous);
        count_group(trainer, tokens + first, size, table);
        trainer->selector_counts[previous][table]++;
        *selectors++ = (uint8_t)(previous = table);
    }
}

DISPATCHED(void, assign_groups,
           (Trainer * trainer, const Token *tokens, uint32_t count, uint8_t *selectors),
           (trainer, tokens, count, selectors))

/* Prices in one lane what was counted, as if each thing had been seen a quarter time more. */
static void set_costs(const uint32_t *counts, uint32_t size, uint16_t *costs, size_t stride,
                      uint32_t max_bits)
{
    uint32_t total = 0;
    for (uint32_t i = 0; i < size; i++)
        total += 4 * counts[i] + 1;
    for (uint32_t i = 0; i < size; i++) {
        uint32_t cost = log2_cost(total) - log2_cost(4 * counts[i] + 1);
        costs[i * stride] = (uint16_t)(smaller(larger(cost, BIT), max_bits * BIT) / COST_UNIT);
    }
}

static void refit(Trainer *trainer)
{
    for (uint32_t table = 0; table < trainer->tables; table++) {
        uint16_t *selector_costs = (uint16_t *)&trainer->selector_costs[table];
        set_costs(trainer->class_counts[table], trainer->classes,
                  (uint16_t *)trainer->class_costs + table, MAX_TABLES, MAX_CODE_BITS + 1);
        set_costs(trainer->selector_counts[table], trainer->tables, selector_costs, 1,
                  MAX_SELECTOR_BITS);
        for (uint32_t unused = trainer->tables; unused < MAX_TABLES; unused++)
            selector_costs[unused] = NEVER;
    }
    memset(trainer->class_counts, 0, sizeof trainer->class_counts);
    memset(trainer->selector_counts, 0, sizeof trainer->selector_counts);
}

/* High ranks and short runs mean a context that predicts badly. The result is below 256. */
static uint32_t disorder(const Token *tokens)
{
    uint32_t sum = 0;
    for (uint32_t i = 0; i < GROUP_TOKENS; i++)
        sum += 2 * bit_length(tokens[i].rank) + 8 - bit_length(smaller(tokens[i].zeros, 255));
    return sum * 10 / GROUP_TOKENS;
}

/* The first tables each take an equal share of the groups, in order of disorder. */
static void seed_tables(Trainer *trainer, const Runs *runs, uint32_t stride)
{
    uint32_t groups_below[257] = {0}, step = stride / STRETCH_TOKENS * GROUP_TOKENS;
    for (uint32_t first = 0; first + GROUP_TOKENS <= runs->count; first += step)
        groups_below[disorder(runs->tokens + first) + 1]++;
    for (uint32_t level = 0; level < 256; level++)
        groups_below[level + 1] += groups_below[level];
    for (uint32_t first = 0; first + GROUP_TOKENS <= runs->count; first += step) {
        uint32_t place = groups_below[disorder(runs->tokens + first)]++;
        count_group(trainer, runs->tokens + first, GROUP_TOKENS,
                    place * trainer->tables / groups_below[256]);
    }
}

static void train(Trainer *trainer, const Runs *runs)
{
    uint32_t stretches = divide_up(runs->count, STRETCH_TOKENS);
    uint32_t sampled = smaller(larger(stretches / 8, MIN_STRETCHES), MAX_STRETCHES);
    uint32_t stride = STRETCH_TOKENS * divide_up(stretches, sampled);
    uint8_t ignored[STRETCH_TOKENS / GROUP_TOKENS];
    seed_tables(trainer, runs, stride);
    for (int round = 0; round < ROUNDS; round++) {
        refit(trainer);
        for (uint32_t first = 0; first < runs->count; first += stride)
            assign_groups(trainer, runs->tokens + first,
                          smaller(STRETCH_TOKENS, runs->count - first), ignored);
    }
}

Status choose_tables(Model *model, const Runs *runs, uint32_t bucket_runs, uint8_t *selectors)
{
    Trainer *trainer = calloc(1, sizeof *trainer);
    if (!trainer)
        return NO_MEMORY;
    trainer->tables = model->table_count = table_count_for(runs->count);
    trainer->classes = model->class_count;
    if (trainer->tables > 1)
        train(trainer, runs);
    refit(trainer);
    for (uint32_t first = 0; first < runs->count; first += bucket_runs) {
        uint32_t count = smaller(bucket_runs, runs->count - first);
        assign_groups(trainer, runs->tokens + first, count, selectors);
        selectors += divide_up(count, GROUP_TOKENS);
    }
    memset(model->selector_lengths, 0, sizeof model->selector_lengths);
    for (uint32_t table = 0; table < trainer->tables; table++) {
        huffman_lengths(trainer->class_counts[table], trainer->classes, MAX_CODE_BITS,
                        model->code_lengths[table]);
        if (trainer->tables > 1)
            huffman_lengths(trainer->selector_counts[table], trainer->tables, MAX_SELECTOR_BITS,
                            model->selector_lengths[table]);
    }
    free(trainer);
    return OK;
}
