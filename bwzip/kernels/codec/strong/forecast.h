/* The strong coder's model. docs/format-strong.md specifies it.
 *
 * A run is its length, and then how many other symbols come before its own does again. Each is one
 * of 16 classes. Several contexts each have a row of 16 scores; their sums, as powers of two, are
 * the weights of the classes. Afterwards each row moves towards the class that came.
 */
#ifndef BWZIP_FORECAST_H
#define BWZIP_FORECAST_H

#include "codec/base/bits.h"

#define CLASSES 16
#define CONTEXTS 6
#define WIDEST_GAP (12 * 1024 - 1) /* a score that is 1024 lower has half the weight */

#define SCORE_SHIFT 3 /* a row's scores have this many more bits than their sum */

/* The head stores a score in steps of STORED_UNIT, as an Exp-Golomb number of STORED_ORDER. */
#define STORED_UNIT 1024
#define STORED_ORDER 1

/* A run in the class OPEN_LENGTH is longer than 2 to this power. */
#define OPEN_LENGTH_BITS 10

typedef uint16_t Row __attribute__((vector_size(2 * CLASSES), aligned(8)));
typedef int16_t SignedRow __attribute__((vector_size(2 * CLASSES), aligned(8)));

enum { SAME_LENGTH = 14, WHOLE_REST = 15, OPEN_LENGTH = 13, NO_RANK = CLASSES };

/* Where the rows of each context start. */
enum {
    LENGTH_BY_SYMBOL = 1,
    LENGTH_BY_OWN_PAST = LENGTH_BY_SYMBOL + 256,
    LENGTH_BY_SHARE = LENGTH_BY_OWN_PAST + 6 * 16,
    LENGTH_BY_TREND = LENGTH_BY_SHARE + 24 * 4,
    LENGTH_BY_OWN_TREND = LENGTH_BY_TREND + 16 * 4,
    RANK_ROWS = LENGTH_BY_OWN_TREND + 16 * 4,
    RANK_BY_SYMBOL = RANK_ROWS + 1,
    RANK_BY_OWN_PAST = RANK_BY_SYMBOL + 256,
    RANK_BY_SHARE = RANK_BY_OWN_PAST + 17 * 4,
    RANK_BY_TREND = RANK_BY_SHARE + 24 * 4,
    RANK_BY_OWN_TREND = RANK_BY_TREND + 16 * 6,
    ROW_COUNT = RANK_BY_OWN_TREND + 16 * 6,
};

typedef struct {
    SignedRow rows[ROW_COUNT];
} Scores;

/* A trend is a moving mean of classes, times 256. */
typedef struct {
    uint32_t left, length; /* positions still to come; the length of its last run */
    uint16_t length_trend, rank_trend;
    uint8_t length_class, rank_class;
} Past;

typedef struct {
    Scores scores;
    Past symbols[256], all;
    uint32_t living; /* symbols that have positions left */
} Forecast;

/* The rows that have a say in one choice, and the weights that they give. */
typedef struct {
    SignedRow *rows[CONTEXTS];
    Row weights, ends;
} Choice;

static const uint16_t LENGTH_BASES[CLASSES] = {1, 2, 3, 4, 5, 7, 9, 13, 17, 33, 65, 129, 257, 1025};
static const uint16_t RANK_BASES[CLASSES + 1] = {1,  2,  3,  4,  5,  6,  7,   9,  11,
                                                 14, 18, 24, 32, 44, 64, 112, 256};

/* How far each context's error is shifted down before it is added. */
static const uint8_t PACES[CONTEXTS] = {6, 5, 6, 6, 6, 6};

static inline void forecast_start(Forecast *forecast, const Scores *trained, const uint8_t *state,
                                  const uint32_t *counts, uint32_t size)
{
    const Past fresh = {.length_trend = 256, .rank_trend = 1024, .rank_class = NO_RANK};
    forecast->scores = *trained;
    forecast->all = fresh;
    forecast->living = size;
    for (uint32_t symbol = 0; symbol < 256; symbol++)
        forecast->symbols[symbol] = fresh;
    for (uint32_t i = 0; i < size; i++)
        forecast->all.left += forecast->symbols[state[i]].left = counts[i];
}

ALWAYS_INLINE uint32_t in_fours(uint32_t class_)
{
    return smaller(bit_length(class_), 3);
}

/* NO_RANK has the last to itself. */
ALWAYS_INLINE uint32_t in_sixes(uint32_t class_)
{
    return bit_length(class_);
}

/* Twice the logarithm, nearly. */
ALWAYS_INLINE uint32_t half_bits(uint32_t value)
{
    uint32_t bits = bit_length(value);
    return 2 * bits + ((uint64_t)value << 2 >> bits & 1);
}

ALWAYS_INLINE uint32_t rarity(const Forecast *forecast, const Past *own)
{
    return smaller(half_bits(forecast->all.left) - half_bits(own->left), 23);
}

/* Classes whose bit in `possible` is clear get no weight. */
static inline void weigh_portable(Choice *choice, uint32_t possible)
{
    SignedRow sum = {0};
    for (int i = 0; i < CONTEXTS; i++)
        sum += *choice->rows[i] >> SCORE_SHIFT;
    int32_t best = INT16_MIN;
    for (int i = 0; i < CLASSES; i++)
        best = possible >> i & 1 && sum[i] > best ? sum[i] : best;
    for (uint32_t i = 0, total = 0; i < CLASSES; i++) {
        uint32_t gap = smaller((uint32_t)(best - sum[i]), WIDEST_GAP);
        choice->weights[i] =
            (uint16_t)(possible >> i & 1 ? 2 * (2047 - gap % 1024) >> gap / 1024 : 0);
        choice->ends[i] = (uint16_t)(total += choice->weights[i]);
    }
}

static inline uint32_t class_at_portable(const Choice *choice, uint32_t place)
{
    uint32_t class_ = 0;
    for (int i = 0; i < CLASSES; i++)
        class_ += choice->ends[i] <= place;
    return class_;
}

/* A class's error is 2**14 if it came, less its share of the weight. Scores saturate. */
static inline void correct_portable(const Choice *choice, uint32_t class_, uint16_t scale)
{
    int16_t errors[CLASSES];
    for (uint32_t i = 0; i < CLASSES; i++)
        errors[i] = (int16_t)(((i == class_) << 14) - (choice->weights[i] * scale >> 13));
    for (int context = 0; context < CONTEXTS; context++) {
        SignedRow *row = choice->rows[context];
        for (int i = 0; i < CLASSES; i++) {
            int32_t score =
                (*row)[i] + ((errors[i] + (1 << PACES[context] >> 1)) >> PACES[context]);
            (*row)[i] = (int16_t)(score < INT16_MIN   ? INT16_MIN
                                  : score > INT16_MAX ? INT16_MAX
                                                      : score);
        }
    }
}

/* The caller's constant `vector` picks a twin, so that the twin can be inlined. */
#if defined(VECTORS_X86)
#include "x86/forecast.h"
#elif defined(VECTORS_ARM)
#include "arm/forecast.h"
#endif
#if defined(VECTORS_X86) || defined(VECTORS_ARM)
#define TWIN(name) (vector ? name##_vector : name##_portable)
#else
#define TWIN(name) ((void)vector, name##_portable)
#endif

ALWAYS_INLINE void learn(const Choice *choice, uint32_t class_, bool vector)
{
    TWIN(correct)(choice, class_, (uint16_t)((1u << 27) / choice->ends[CLASSES - 1]));
}

ALWAYS_INLINE uint32_t class_of_length(uint32_t length)
{
    uint32_t zeros = length - 1, bits = bit_length(zeros);
    if (zeros < 16)
        return 0x7777666655443210ull >> 4 * zeros & 15;
    return bits <= 8 ? bits + 3 : bits <= 10 ? 12 : OPEN_LENGTH;
}

ALWAYS_INLINE uint32_t class_of_rank(uint32_t rank)
{
    static const uint8_t classes[64] = {0,
                                        0,
                                        1,
                                        2,
                                        3,
                                        4,
                                        5,
                                        6,
                                        6,
                                        7,
                                        7,
                                        8,
                                        8,
                                        8,
                                        [14 ... 17] = 9,
                                        [18 ... 23] = 10,
                                        [24 ... 31] = 11,
                                        [32 ... 43] = 12,
                                        [44 ... 63] = 13};
    return rank < 64 ? classes[rank] : 14 + (rank >= 112);
}

/* `next` is the symbol of the run after this one, or any if there is none. */
ALWAYS_INLINE void weigh_length(Forecast *forecast, uint8_t symbol, uint8_t next, Choice *choice,
                                bool vector)
{
    const Past *own = &forecast->symbols[symbol], *all = &forecast->all;
    SignedRow *rows = forecast->scores.rows;
    choice->rows[0] = rows;
    choice->rows[1] = rows + LENGTH_BY_SYMBOL + symbol;
    choice->rows[2] =
        rows + LENGTH_BY_OWN_PAST + 16 * in_sixes(own->rank_class) + own->length_class;
    choice->rows[3] =
        rows + LENGTH_BY_SHARE + 4 * rarity(forecast, own) + smaller(bit_length(own->left) / 2, 3);
    choice->rows[4] = rows + LENGTH_BY_TREND + 4 * smaller(all->length_trend >> 6, 15) +
                      in_fours(all->length_class);
    choice->rows[5] = rows + LENGTH_BY_OWN_TREND + 4 * smaller(own->length_trend >> 7, 15) +
                      in_fours(forecast->symbols[next].rank_class);
    uint32_t possible = own->left > 1 ? (2u << class_of_length(own->left - 1)) - 1 : 0;
    possible |= (uint32_t)(own->length > 4 && own->length < own->left) << SAME_LENGTH;
    TWIN(weigh)(choice, (forecast->living > 1 ? possible : 0) | 1u << WHOLE_REST);
}

ALWAYS_INLINE void follow(uint16_t *trend, uint32_t class_, uint32_t shift)
{
    *trend = (uint16_t)(*trend - (*trend >> shift) + (class_ << (8 - shift)));
}

ALWAYS_INLINE void note_length(Forecast *forecast, uint8_t symbol, uint32_t length, uint32_t class_)
{
    Past *own = &forecast->symbols[symbol], *all = &forecast->all;
    uint32_t plain_class = class_of_length(length);
    own->length = length;
    own->left -= length;
    all->left -= length;
    own->length_class = (uint8_t)class_;
    all->length_class = (uint8_t)plain_class;
    follow(&own->length_trend, plain_class, 2);
    follow(&all->length_trend, plain_class, 3);
    forecast->living -= !own->left;
}

/* Only if the symbol has positions left, and so has another. */
ALWAYS_INLINE void weigh_rank(Forecast *forecast, uint8_t symbol, uint8_t next, Choice *choice,
                              bool vector)
{
    const Past *own = &forecast->symbols[symbol], *all = &forecast->all;
    SignedRow *rows = forecast->scores.rows;
    choice->rows[0] = rows + RANK_ROWS;
    choice->rows[1] = rows + RANK_BY_SYMBOL + symbol;
    choice->rows[2] = rows + RANK_BY_OWN_PAST + 4 * own->rank_class + in_fours(all->length_class);
    choice->rows[3] =
        rows + RANK_BY_SHARE + 4 * rarity(forecast, own) + smaller(forecast->living / 16, 3);
    choice->rows[4] =
        rows + RANK_BY_TREND + 6 * smaller(all->rank_trend / 160, 15) + in_sixes(all->rank_class);
    choice->rows[5] = rows + RANK_BY_OWN_TREND + 6 * smaller(own->rank_trend / 192, 15) +
                      in_sixes(forecast->symbols[next].rank_class);
    TWIN(weigh)(choice, (2u << class_of_rank(forecast->living - 1)) - 1);
}

ALWAYS_INLINE void note_rank(Forecast *forecast, uint8_t symbol, uint32_t class_)
{
    Past *own = &forecast->symbols[symbol], *all = &forecast->all;
    own->rank_class = all->rank_class = (uint8_t)class_;
    follow(&own->rank_trend, class_, 2);
    follow(&all->rank_trend, class_, 3);
}

#endif
