/* Chooses the token classes of a block.
 *
 * A class costs a code length in every table and a share of the code space, and saves the extra
 * bits of its tokens. Text wants its few low ranks split finely by run length; record-like data
 * wants certain high ranks to stand alone. A shortest path over the ranks finds the best bands.
 */
#include <stdlib.h>

#include "codec/base/log2.h"
#include "model.h"

/* What a class is taken to cost: this many bits, and one more for each so many tokens. */
#define CLASS_BITS 24
#define TOKENS_PER_CLASS_BIT 4096

#define SHORT_ZEROS 16

typedef struct {
    uint32_t below[257][LADDER_STEPS]; /* tokens on each step with a rank below the index */
    uint32_t ranks, steps;             /* one past the highest of each that occurs */
    uint32_t total_cost;               /* log2 of the number of tokens */
} TokenCounts;

static inline uint32_t ladder_step(uint32_t zeros)
{
    /* Without a branch: the first term is the step below 16, and stays at 7 from there on. */
    uint32_t low = 0x7777666655443210ull >> 4 * smaller(zeros, SHORT_ZEROS - 1) & 15;
    return low + 28 - (uint32_t)__builtin_clz(zeros | 8);
}

/* Leaves each token's step in its class, for `classify`. */
static void count_tokens(TokenCounts *counted, Runs *runs)
{
    for (Token *token = runs->tokens, *end = token + runs->count; token < end; token++) {
        uint32_t step = ladder_step(token_zeros(runs, *token));
        counted->below[token->rank + 1][step]++;
        token->class_ = (uint8_t)step;
    }
    for (uint32_t rank = 0; rank < 256; rank++) {
        for (uint32_t step = 0; step < LADDER_STEPS; step++) {
            if (counted->below[rank + 1][step]) {
                counted->ranks = rank + 1;
                counted->steps = larger(counted->steps, step + 1);
            }
            counted->below[rank + 1][step] += counted->below[rank][step];
        }
    }
    counted->total_cost = log2_cost(runs->count);
}

static uint64_t class_cost(const TokenCounts *counted, uint32_t tokens, uint32_t extra_bits)
{
    return tokens ? (uint64_t)tokens * (counted->total_cost - log2_cost(tokens) + extra_bits * BIT)
                  : 0;
}

/* Chooses where the band leaves the ladder, and returns its cost. */
static uint64_t fit_band(const TokenCounts *counted, uint32_t first, uint64_t price, RankBand *band)
{
    uint32_t counts[LADDER_STEPS], tail = 0, top = 0;
    for (uint32_t step = 0; step < counted->steps; step++) {
        counts[step] =
            counted->below[first + (1u << band->rank_bits)][step] - counted->below[first][step];
        tail += counts[step];
        top = counts[step] ? step : top;
    }
    uint64_t best = UINT64_MAX, ladder_cost = 0;
    for (uint32_t steps = 0; steps <= top; tail -= counts[steps++]) {
        uint32_t tail_bits = bit_length(ladder_base(top + 1) - 1 - ladder_base(steps));
        uint64_t cost =
            ladder_cost + price + class_cost(counted, tail, band->rank_bits + tail_bits);
        if (cost < best) {
            best = cost;
            band->steps = (uint8_t)steps;
            band->tail_bits = (uint8_t)tail_bits;
        }
        ladder_cost +=
            price + class_cost(counted, counts[steps], band->rank_bits + ladder_bits(steps));
    }
    return best;
}

static void choose_bands(Model *model, const TokenCounts *counted, uint64_t price)
{
    uint64_t cost_from[257] = {0};
    RankBand band_at[256];
    for (uint32_t first = counted->ranks; first-- > 0;) {
        cost_from[first] = UINT64_MAX;
        for (uint8_t bits = 0; bits < 8 && first + (1u << bits) <= 256; bits++) {
            RankBand band = {bits, 0, 0};
            uint64_t cost =
                fit_band(counted, first, price, &band) + cost_from[first + (1u << bits)];
            if (cost < cost_from[first]) {
                cost_from[first] = cost;
                band_at[first] = band;
            }
            if (first + (1u << bits) >= counted->ranks)
                break; /* a wider band would only waste bits */
        }
    }
    model->band_count = 0;
    for (uint32_t rank = 0; rank < counted->ranks; rank += 1u << band_at[rank].rank_bits)
        model->bands[model->band_count++] = band_at[rank];
    /* A code needs two classes, even if one is never used. */
    if (model->band_count == 1 && model->bands[0].steps == 0)
        model->bands[model->band_count++] = (RankBand){0, 0, 0};
}

static void classify(const Model *model, Runs *runs)
{
    uint8_t first_class[256], last_step[256];
    uint32_t rank = 0, class_ = 0;
    for (const RankBand *band = model->bands; band < model->bands + model->band_count; band++) {
        memset(first_class + rank, (int)class_, 1u << band->rank_bits);
        memset(last_step + rank, band->steps, 1u << band->rank_bits);
        rank += 1u << band->rank_bits;
        class_ += band->steps + 1u;
    }
    for (Token *token = runs->tokens, *end = token + runs->count; token < end; token++)
        token->class_ =
            (uint8_t)(first_class[token->rank] + smaller(token->class_, last_step[token->rank]));
}

Status choose_classes(Model *model, Runs *runs)
{
    TokenCounts *counted = calloc(1, sizeof *counted);
    if (!counted)
        return NO_MEMORY;
    count_tokens(counted, runs);
    uint64_t price = (CLASS_BITS + runs->count / TOKENS_PER_CLASS_BIT) * (uint64_t)BIT;
    do {
        choose_bands(model, counted, price);
        price += price / 2;
    } while (!model_list_classes(model));
    free(counted);
    classify(model, runs);
    return OK;
}
