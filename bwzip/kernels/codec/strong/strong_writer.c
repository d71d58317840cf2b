/* Writes buckets with the strong coder, and trains the scores that each of them starts from. */
#include <stdlib.h>

#include "forecast.h"
#include "range_coder.h"
#include "strong_coder.h"

/* The most bytes that one run can add to the code, and the most values that are coded for it. */
#define MAX_RUN_BYTES 16
#define MAX_RUN_SHARES 24

/* The model and the range coder take turns, after this many runs. */
#define RUNS_AT_A_TIME 64

/* Training looks at no more runs than these in all, and in one bucket. */
#define TRAINING_RUNS (1 << 20)
#define MOST_TRAINING_STRETCH 8192

/* A row goes the whole way in each of its first so many lessons, half of it in the next so many,
 * then a third, and so on. */
#define LESSONS_PER_SLOWING 24

/* A row that is used less, in the whole block, does not repay being stored. */
#define LEAST_ROW_USES 1000

/* Puts in each token's class the move-to-front rank of the next run of its symbol in its bucket,
 * or 0 if there is none. That is the number of other symbols that come before it does again. */
static void rank_forwards(Runs *runs, uint32_t bucket_runs)
{
    for (uint32_t first = 0; first < runs->count; first += bucket_runs) {
        uint8_t coming[256] = {0};
        for (uint32_t i = first + smaller(bucket_runs, runs->count - first); i-- > first;) {
            runs->tokens[i].class_ = coming[runs->bytes[i]];
            coming[runs->bytes[i]] = runs->tokens[i].rank + 1;
        }
    }
}

/* Starts the forecast for a bucket, with the counts that its snapshot will have. */
static void start_on_runs(Forecast *forecast, const Scores *scores, const Runs *runs,
                          uint32_t first, uint32_t count)
{
    uint32_t by_symbol[256] = {0}, counts[256], size = 0;
    uint8_t state[256];
    for (uint32_t i = first; i < first + count; i++)
        by_symbol[runs->bytes[i]] += token_zeros(runs, runs->tokens[i]) + 1;
    for (uint32_t symbol = 0; symbol < 256; symbol++) {
        state[size] = (uint8_t)symbol;
        size += (counts[size] = by_symbol[symbol]) != 0;
    }
    forecast_start(forecast, scores, state, counts, size);
}

/* The model lists its shares first, and the range coder takes them afterwards. That keeps the
 * divisions and the branches of the one out of the way of the other. */
typedef struct {
    uint32_t below, weight, total;
} Share;

typedef struct {
    Forecast forecast;
    Share shares[RUNS_AT_A_TIME * MAX_RUN_SHARES]; /* that wait for the range coder */
    uint32_t *uses; /* In training this counts the uses of each row. Otherwise it is NULL. */
} Writing;

/* Each put_ function lists shares from `share` on, and returns their end. */
ALWAYS_INLINE Share *put_class(Writing *self, Share *share, Choice *choice, uint32_t class_,
                               bool vector)
{
    uint32_t weight = choice->weights[class_];
    *share = (Share){choice->ends[class_] - weight, weight, choice->ends[CLASSES - 1]};
    for (int i = 0; self->uses && i < CONTEXTS; i++)
        self->uses[choice->rows[i] - self->forecast.scores.rows]++;
    learn(choice, class_, vector);
    return share + 1;
}

/* One of `count` equally likely values. If there is no choice, its share is left to be overwritten.
 */
ALWAYS_INLINE Share *put_one_of(Share *share, uint32_t value, uint32_t count)
{
    *share = (Share){value, 1, count};
    return share + (count > 1);
}

/* The width of the high bits in unary, then those bits, then the low ones. */
static Share *put_long_length(Share *share, uint32_t zeros)
{
    uint32_t high = zeros >> OPEN_LENGTH_BITS, high_bits = bit_length(high) - 1;
    for (uint32_t known = 0; known <= high_bits; known++)
        share = put_one_of(share, known < high_bits, 2);
    share = put_one_of(share, high - (1u << high_bits), 1u << high_bits);
    return put_one_of(share, zeros % (1u << OPEN_LENGTH_BITS), 1u << OPEN_LENGTH_BITS);
}

ALWAYS_INLINE Share *put_run(Writing *self, Share *share, uint8_t symbol, uint8_t next,
                             uint32_t length, uint32_t rank, bool vector)
{
    Forecast *forecast = &self->forecast;
    const Past *own = &forecast->symbols[symbol];
    Choice choice;
    uint32_t class_ = ((length > LONGEST_EXACT_LENGTH) & (length == own->length))
                          ? SAME_LENGTH
                          : class_of_length(length);
    class_ = length == own->left ? WHOLE_REST : class_;
    weigh_length(forecast, symbol, next, &choice, vector);
    share = put_class(self, share, &choice, class_, vector);
    if (class_ < OPEN_LENGTH)
        share = put_one_of(share, length - LENGTH_BASES[class_],
                           smaller(LENGTH_BASES[class_ + 1], own->left) - LENGTH_BASES[class_]);
    else if (class_ == OPEN_LENGTH)
        share = put_long_length(share, length - 1);
    note_length(forecast, symbol, length, class_);
    if (!own->left)
        return share;
    class_ = class_of_rank(rank);
    weigh_rank(forecast, symbol, next, &choice, vector);
    share = put_class(self, share, &choice, class_, vector);
    note_rank(forecast, symbol, class_);
    return put_one_of(share, rank - RANK_BASES[class_],
                      smaller(RANK_BASES[class_ + 1], forecast->living) - RANK_BASES[class_]);
}

/* Lists the shares of at most RUNS_AT_A_TIME runs, and returns their end. */
ALWAYS_INLINE Share *put_runs_inline(Writing *self, const Runs *runs, uint32_t first, uint32_t stop,
                                     bool vector)
{
    Share *share = self->shares;
    for (uint32_t i = first; i < stop; i++) {
        Token token = runs->tokens[i];
        uint8_t next = runs->bytes[i + (self->forecast.living > 1)];
        share = put_run(self, share, runs->bytes[i], next, token_zeros(runs, token) + 1,
                        token.class_, vector);
    }
    assert(share < self->shares + RUNS_AT_A_TIME * MAX_RUN_SHARES);
    return share;
}

TWINNED(Share *, put_runs, (Writing * self, const Runs *runs, uint32_t first, uint32_t stop), self,
        runs, first, stop)

void strong_write_bucket(const void *scores, const void *plan, BucketRuns bucket, BitWriter *writer)
{
    (void)plan;
    const Runs *runs = bucket.runs;
    uint32_t first = bucket.first, count = bucket.count;
    Writing self;
    RangeEncoder coder = {.range = UINT64_MAX};
    self.uses = NULL;
    start_on_runs(&self.forecast, scores, runs, first, count);
    for (uint32_t stop = first + count; first < stop; first += RUNS_AT_A_TIME) {
        if (!writer_reserve(writer, (RUNS_AT_A_TIME + 1) * MAX_RUN_BYTES))
            return;
        coder.next = writer->bytes + writer->size;
        const Share *end = put_runs(&self, runs, first, smaller(stop, first + RUNS_AT_A_TIME));
        for (const Share *share = self.shares; share < end; share++)
            range_encode(&coder, share->below, share->weight, share->total);
        if (first + RUNS_AT_A_TIME >= stop)
            range_finish(&coder);
        writer->size = (size_t)(coder.next - writer->bytes);
    }
}

typedef struct {
    Writing writing;
    uint32_t uses[ROW_COUNT];        /* of each row so far */
    uint32_t uses_before[ROW_COUNT]; /* the same before the latest bucket */
    uint32_t lessons[ROW_COUNT];     /* the buckets that have used each row */
} Training;

/* Each row moves a part of the way to where a bucket has taken it: less, the more it has learnt. */
static void take_lesson(Training *self, Scores *scores)
{
    for (uint32_t row = 0; row < ROW_COUNT; row++) {
        if (self->uses[row] == self->uses_before[row])
            continue;
        int32_t part = (int32_t)(1 + self->lessons[row]++ / LESSONS_PER_SLOWING);
        for (int i = 0; i < CLASSES; i++)
            scores->rows[row][i] +=
                (self->writing.forecast.scores.rows[row][i] - scores->rows[row][i]) / part;
        self->uses_before[row] = self->uses[row];
    }
}

/* The nearest score that the head can hold. */
static int16_t as_stored(int32_t score)
{
    uint32_t steps = smaller((uint32_t)(abs(score) + STORED_UNIT / 2), INT16_MAX) / STORED_UNIT;
    return (int16_t)((score < 0 ? -STORED_UNIT : STORED_UNIT) * (int32_t)steps);
}

/* Codes the starts of some buckets without writing them, and keeps what the scores have learnt. A
 * lone bucket learns as it goes, and stored scores would only cost it. */
static Status train_scores(Scores *scores, const Runs *runs, uint32_t bucket_runs)
{
    uint32_t buckets = divide_up(runs->count, bucket_runs), trained = 0;
    uint32_t stretch = smaller(bucket_runs, MOST_TRAINING_STRETCH);
    uint32_t enough = smaller(TRAINING_RUNS, TRAINING_RUNS / 4 + runs->count / 16);
    memset(scores, 0, sizeof *scores);
    if (buckets == 1)
        return OK;
    Training *self = calloc(1, sizeof *self);
    if (!self)
        return NO_MEMORY;
    self->writing.uses = self->uses;
    for (uint64_t turn = 0; turn < buckets && trained < enough; turn++) {
        /* Steps of the golden ratio spread the lessons evenly at every stage. */
        uint32_t first =
            (uint32_t)((turn * 0x9E3779B9u & UINT32_MAX) * buckets >> 32) * bucket_runs;
        uint32_t count = smaller(bucket_runs, runs->count - first);
        start_on_runs(&self->writing.forecast, scores, runs, first, count);
        for (uint32_t stop = first + smaller(count, stretch); first < stop; first += RUNS_AT_A_TIME)
            put_runs(&self->writing, runs, first, smaller(stop, first + RUNS_AT_A_TIME));
        take_lesson(self, scores);
        trained += smaller(count, stretch);
    }
    for (uint32_t row = 0; row < ROW_COUNT; row++) {
        bool is_stored =
            (uint64_t)self->uses[row] * runs->count >= (uint64_t)LEAST_ROW_USES * trained;
        for (int i = 0; i < CLASSES; i++)
            scores->rows[row][i] = is_stored ? as_stored(scores->rows[row][i]) : 0;
    }
    free(self);
    return OK;
}

Status strong_fit(void *scores, Runs *runs, uint32_t bucket_runs, void **plan)
{
    *plan = NULL; /* The tokens hold all that writing needs. */
    rank_forwards(runs, bucket_runs);
    return train_scores(scores, runs, bucket_runs);
}

void strong_write_model(const void *model, BitWriter *writer)
{
    const Scores *scores = model;
    static const Scores none;
    bool any = memcmp(scores, &none, sizeof none) != 0;
    put_bits(writer, any, 1);
    for (const SignedRow *row = scores->rows; any && row < scores->rows + ROW_COUNT; row++) {
        bool is_stored = memcmp(row, &none, sizeof *row) != 0;
        put_bits(writer, is_stored, 1);
        for (int i = 0; is_stored && i < CLASSES; i++) {
            int32_t steps = (*row)[i] / STORED_UNIT;
            put_number(writer, (uint32_t)(steps > 0 ? 2 * steps - 1 : -2 * steps), STORED_ORDER);
        }
    }
}
