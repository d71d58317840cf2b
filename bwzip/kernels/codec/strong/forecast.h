/* The strong coder's model. docs/format-strong.md specifies it.
 *
 * A run is its length, and then how many other symbols come before its own does again. Each is one
 * of 16 classes. Several contexts each have a row of 16 scores; their sums, as powers of two, are
 * the weights of the classes. Afterwards each row moves towards the class that came.
 *
 * The writer and the reader call the same functions, in this order for each run:
 *   1. weigh_length(), then they code the class, learn(), and note_length().
 *   2. If the symbol is to come again: weigh_rank(), the class, learn(), and note_rank().
 * Every number here is part of the format.
 */
#ifndef BWZIP_FORECAST_H
#define BWZIP_FORECAST_H

#include "codec/base/bits.h"

#define CLASSES 16
#define CONTEXTS 6

/* A class whose sum of scores is HALVING below the best has half its weight. The best has nearly
 * 2**12, so a gap of twelve halvings still leaves a weight of 1. */
#define HALVING 1024
#define WIDEST_GAP (12 * HALVING - 1)

/* A class that was certain has a share of 2**SHARE_BITS. Shares are found by multiplying with the
 * reciprocal of the total weight, which has SCALE_BITS more bits. */
#define SHARE_BITS 14
#define SCALE_BITS 13

#define SCORE_SHIFT 3 /* a row's scores have this many more bits than their sum */

/* The head stores a score in steps of STORED_UNIT, as an Exp-Golomb number of STORED_ORDER. */
#define STORED_UNIT 1024
#define STORED_ORDER 1

/* A run in the class OPEN_LENGTH is longer than 2 to this power. */
#define OPEN_LENGTH_BITS 10

typedef uint16_t Row __attribute__((vector_size(2 * CLASSES), aligned(8)));
typedef int16_t SignedRow __attribute__((vector_size(2 * CLASSES), aligned(8)));

/* The length classes below OPEN_LENGTH, and all rank classes, are ranges: see LENGTH_BASES. */
enum {
    OPEN_LENGTH = 13,  /* longer than all those ranges */
    SAME_LENGTH = 14,  /* as long as the symbol's last run */
    WHOLE_REST = 15,   /* all the positions that the symbol has left */
    NO_RANK = CLASSES, /* the rank class of a symbol that has had none yet */
};

/* Each length up to this has a class to itself, so SAME_LENGTH is only for longer ones. */
#define LONGEST_EXACT_LENGTH 4

/* Where the rows of each context start. Row 0 and row RANK_ROWS are always used. Each product is
 * the number of values that the context before can have; weigh_length() and weigh_rank() form them.
 */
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

/* What has been seen of one symbol in this bucket, or of all of them together. */
typedef struct {
    uint32_t left;                     /* the positions that are still to come */
    uint32_t length;                   /* of the last run */
    uint16_t length_trend, rank_trend; /* moving means of the classes, times 2**TREND_BITS */
    uint8_t length_class, rank_class;  /* of the last run */
} Past;

#define TREND_BITS 8

/* A trend moves a quarter of the way to each new class for one symbol, and an eighth for all. */
#define OWN_TREND_SHIFT 2
#define ALL_TREND_SHIFT 3

typedef struct {
    Scores scores; /* They start as the head has them, and learn from each run. */
    Past symbols[256], all;
    uint32_t living; /* symbols that have positions left */
} Forecast;

/* The rows that have a say in one choice, and the weights that they give. */
typedef struct {
    SignedRow *rows[CONTEXTS];
    Row weights; /* of each class */
    Row ends;    /* their running sum, so the last is the total */
} Choice;

/* The least length and the least rank of each class. */
static const uint16_t LENGTH_BASES[CLASSES] = {1, 2, 3, 4, 5, 7, 9, 13, 17, 33, 65, 129, 257, 1025};
static const uint16_t RANK_BASES[CLASSES + 1] = {1,  2,  3,  4,  5,  6,  7,   9,  11,
                                                 14, 18, 24, 32, 44, 64, 112, 256};

/* How far each context's error is shifted down before it is added. */
static const uint8_t PACES[CONTEXTS] = {6, 5, 6, 6, 6, 6};

static inline void forecast_start(Forecast *forecast, const Scores *trained, const uint8_t *state,
                                  const uint32_t *counts, uint32_t size)
{
    const Past fresh = {
        .length_trend = 1 << TREND_BITS, .rank_trend = 4 << TREND_BITS, .rank_class = NO_RANK};
    forecast->scores = *trained;
    forecast->all = fresh;
    forecast->living = size;
    for (uint32_t symbol = 0; symbol < 256; symbol++)
        forecast->symbols[symbol] = fresh;
    for (uint32_t i = 0; i < size; i++)
        forecast->all.left += forecast->symbols[state[i]].left = counts[i];
}

/* Reduces a class to one of four values, so that a context has fewer rows. */
ALWAYS_INLINE uint32_t in_fours(uint32_t class_)
{
    return smaller(bit_length(class_), 3);
}

/* Reduces a rank class to one of six values. The last of them stands for NO_RANK alone. */
ALWAYS_INLINE uint32_t in_sixes(uint32_t class_)
{
    return bit_length(class_);
}

/* About twice the binary logarithm: twice the width, plus the bit below the highest. */
ALWAYS_INLINE uint32_t half_bits(uint32_t value)
{
    uint32_t bits = bit_length(value);
    return 2 * bits + ((uint64_t)value << 2 >> bits & 1);
}

/* How small the symbol's share of the remaining positions is, in half bits, as one of 24 values. */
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
        /* Between two halvings the weight falls in a straight line. */
        choice->weights[i] =
            (uint16_t)(possible >> i & 1 ? 2 * (2 * HALVING - 1 - gap % HALVING) >> gap / HALVING
                                         : 0);
        choice->ends[i] = (uint16_t)(total += choice->weights[i]);
    }
}

/* The class whose share of the total weight holds `place`. */
static inline uint32_t class_at_portable(const Choice *choice, uint32_t place)
{
    uint32_t class_ = 0;
    for (int i = 0; i < CLASSES; i++)
        class_ += choice->ends[i] <= place;
    return class_;
}

/* A class's error is a whole share if it came, less its share of the weight. Scores saturate. */
static inline void correct_portable(const Choice *choice, uint32_t class_, uint16_t scale)
{
    int16_t errors[CLASSES];
    for (uint32_t i = 0; i < CLASSES; i++)
        errors[i] =
            (int16_t)(((i == class_) << SHARE_BITS) - (choice->weights[i] * scale >> SCALE_BITS));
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
    TWIN(correct)(choice, class_,
                  (uint16_t)((1u << (SHARE_BITS + SCALE_BITS)) / choice->ends[CLASSES - 1]));
}

/* The class whose range holds the length. The long constant has a hexadecimal digit for each of the
 * lengths 1 to 16, from the right. Above those the ranges double, but class 12 has two doublings.
 */
ALWAYS_INLINE uint32_t class_of_length(uint32_t length)
{
    uint32_t zeros = length - 1, bits = bit_length(zeros);
    if (zeros < 16)
        return 0x7777666655443210ull >> 4 * zeros & 15;
    return bits <= 8 ? bits + 3 : bits <= OPEN_LENGTH_BITS ? 12 : OPEN_LENGTH;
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
    return rank < 64 ? classes[rank] : 14 + (rank >= RANK_BASES[15]);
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
    /* A run stops short of the whole rest only if another symbol is there to come between. */
    uint32_t possible = own->left > 1 ? (2u << class_of_length(own->left - 1)) - 1 : 0;
    possible |= (uint32_t)(own->length > LONGEST_EXACT_LENGTH && own->length < own->left)
                << SAME_LENGTH;
    TWIN(weigh)(choice, (forecast->living > 1 ? possible : 0) | 1u << WHOLE_REST);
}

/* Moves a trend one part in 2**shift of the way to the class. */
ALWAYS_INLINE void follow(uint16_t *trend, uint32_t class_, uint32_t shift)
{
    *trend = (uint16_t)(*trend - (*trend >> shift) + (class_ << (TREND_BITS - shift)));
}

ALWAYS_INLINE void note_length(Forecast *forecast, uint8_t symbol, uint32_t length, uint32_t class_)
{
    Past *own = &forecast->symbols[symbol], *all = &forecast->all;
    uint32_t plain_class = class_of_length(length);
    assert(length >= 1 && length <= own->left);
    own->length = length;
    own->left -= length;
    all->left -= length;
    own->length_class = (uint8_t)class_;
    all->length_class = (uint8_t)plain_class;
    follow(&own->length_trend, plain_class, OWN_TREND_SHIFT);
    follow(&all->length_trend, plain_class, ALL_TREND_SHIFT);
    forecast->living -= !own->left;
}

/* A rank is coded only if the symbol has positions left. Then some other symbol has too, or the run
 * would have taken the whole rest. */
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
    follow(&own->rank_trend, class_, OWN_TREND_SHIFT);
    follow(&all->rank_trend, class_, ALL_TREND_SHIFT);
}

#endif
