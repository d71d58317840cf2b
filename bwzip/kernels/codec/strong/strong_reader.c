/* Reads buckets of the strong coder. For each run it takes the symbol at the front of a queue,
 * decodes the run's length, and then how far back in the queue the symbol goes. */
#include <stdlib.h>

#include "codec/base/mtf.h"
#include "forecast.h"
#include "range_coder.h"
#include "strong_coder.h"

/* No run is longer than MAX_TEXT_SIZE, which bounds the unary part of an open length. */
#define MAX_LENGTH_BITS 28

/* The front of the queue, which is moved as one vector. */
typedef uint8_t Front __attribute__((vector_size(32), aligned(1), may_alias));

/* The state of one open bucket. */
typedef struct {
    Forecast forecast;
    RangeDecoder coder;
    /* The symbols that have positions left, in the order of their next runs. The spare bytes let
     * send_back() load a whole Front without a check. */
    uint8_t queue[256 + 2 * sizeof(Front)];
} StrongReader;

typedef struct {
    const Scores *scores;
    StrongReader lanes[MAX_LANES];
} Reading;

/* A bucket, and where its next runs are to be stored. */
typedef struct {
    StrongReader *reader;
    uint8_t *symbols;
    uint32_t *starts; /* starts[0] is already set */
} StrongLane;

Status strong_read_model(void *model, BitReader *reader)
{
    Scores *scores = model;
    memset(scores, 0, sizeof *scores);
    bool any = get_bits(reader, 1);
    for (SignedRow *row = scores->rows; any && row < scores->rows + ROW_COUNT; row++) {
        bool is_stored = get_bits(reader, 1);
        for (int i = 0; is_stored && i < CLASSES; i++) {
            uint32_t number = get_number(reader, STORED_ORDER, 0, 2 * (INT16_MAX / STORED_UNIT));
            /* The numbers 0, 1, 2, 3, ... stand for 0, 1, -1, 2, ... units. */
            (*row)[i] = (int16_t)((number % 2 ? number / 2 + 1 : -(number / 2)) * STORED_UNIT);
        }
    }
    return reader->failed ? MALFORMED : OK;
}

void *strong_new_reading(const void *model)
{
    Reading *reading = malloc(sizeof *reading);
    if (reading)
        reading->scores = model;
    return reading;
}

Status strong_start_bucket(void *memory, uint32_t lane, BucketState state, BucketReader *bucket)
{
    Reading *reading = memory;
    StrongReader *reader = bucket->lane = &reading->lanes[lane];
    bool is_listed[256] = {false};
    for (uint32_t i = 0; i < state.size; i++) {
        if (is_listed[state.symbols[i]])
            return MALFORMED;
        is_listed[state.symbols[i]] = true;
    }
    forecast_start(&reader->forecast, reading->scores, state.symbols, state.counts, state.size);
    memset(reader->queue, 0, sizeof reader->queue);
    memcpy(reader->queue, state.symbols, state.size);
    const BitReader *piece = &bucket->reader;
    range_start(&reader->coder, piece->bytes + piece->position / 8, piece->bytes + piece->end / 8);
    return OK;
}

ALWAYS_INLINE uint32_t get_class(StrongReader *reader, Choice *choice, bool vector)
{
    RangeDecoder *coder = &reader->coder;
    uint32_t class_ = TWIN(class_at)(choice, range_peek(coder, choice->ends[CLASSES - 1]));
    range_accept(coder, choice->ends[class_] - choice->weights[class_], choice->weights[class_]);
    learn(choice, class_, vector);
    return class_;
}

/* Reads one of `count` equally likely values. */
ALWAYS_INLINE uint32_t get_one_of(RangeDecoder *coder, uint32_t count)
{
    if (count <= 1)
        return 0;
    uint32_t value = range_peek(coder, count);
    range_accept(coder, value, 1);
    return value;
}

/* Reads which length of its class a run has. An open length has its width in unary, then its high
 * bits, then its low ones. */
ALWAYS_INLINE uint32_t get_length(RangeDecoder *coder, const Past *own, uint32_t class_)
{
    if (LIKELY(class_ < OPEN_LENGTH))
        return LENGTH_BASES[class_] +
               get_one_of(coder,
                          smaller(LENGTH_BASES[class_ + 1], own->left) - LENGTH_BASES[class_]);
    if (class_ != OPEN_LENGTH)
        return class_ == SAME_LENGTH ? own->length : own->left;
    uint32_t more = 0;
    while (OPEN_LENGTH_BITS + more <= MAX_LENGTH_BITS && get_one_of(coder, 2))
        more++;
    uint32_t high = (1u << more) + get_one_of(coder, 1u << more);
    return (high << OPEN_LENGTH_BITS) + get_one_of(coder, 1u << OPEN_LENGTH_BITS) + 1;
}

/* Takes the first symbol off, and puts it back behind `rank` others. */
ALWAYS_INLINE void send_back(uint8_t *queue, uint32_t rank)
{
    /* Loaded from 32 - k, this selects the first k bytes. */
    static const uint8_t first_bytes[2 * sizeof(Front)] = {[0 ... sizeof(Front) - 1] = 0xFF};
    uint8_t symbol = queue[0];
    if (LIKELY(rank < sizeof(Front))) {
        Front moves = *(const Front *)(first_bytes + sizeof(Front) - rank);
        *(Front *)queue = (*(Front *)(queue + 1) & moves) | (*(Front *)queue & ~moves);
    } else {
        memmove(queue, queue + 1, rank);
    }
    queue[rank] = symbol;
}

/* A run has five stages: weigh its length, read the class, read the length and weigh the rank, read
 * that class, and read the rank. Each waits long for the one before, so the lanes go through a
 * stage together. */
ALWAYS_INLINE Status read_runs_inline(const StrongLane *lanes, uint32_t lane_count, uint32_t count,
                                      bool vector)
{
    Choice choices[MAX_LANES];
    uint32_t classes[MAX_LANES];
    bool comes_again[MAX_LANES];
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t k = 0; k < lane_count; k++) {
            StrongReader *reader = lanes[k].reader;
            if (!reader->forecast.living)
                return MALFORMED;
            lanes[k].symbols[i] = reader->queue[0];
            weigh_length(&reader->forecast, reader->queue[0],
                         reader->queue[reader->forecast.living > 1], &choices[k], vector);
        }
        for (uint32_t k = 0; k < lane_count; k++)
            classes[k] = get_class(lanes[k].reader, &choices[k], vector);
        for (uint32_t k = 0; k < lane_count; k++) {
            StrongReader *reader = lanes[k].reader;
            const Past *own = &reader->forecast.symbols[reader->queue[0]];
            uint32_t length = get_length(&reader->coder, own, classes[k]);
            if (length > own->left)
                return MALFORMED;
            lanes[k].starts[i + 1] = lanes[k].starts[i] + length;
            note_length(&reader->forecast, reader->queue[0], length, classes[k]);
            if (LIKELY(comes_again[k] = own->left > 0))
                weigh_rank(&reader->forecast, reader->queue[0], reader->queue[1], &choices[k],
                           vector);
        }
        for (uint32_t k = 0; k < lane_count; k++)
            classes[k] = comes_again[k] ? get_class(lanes[k].reader, &choices[k], vector) : NO_RANK;
        for (uint32_t k = 0; k < lane_count; k++) {
            StrongReader *reader = lanes[k].reader;
            uint32_t living = reader->forecast.living, class_ = classes[k];
            uint32_t rank = living; /* A symbol that is finished goes behind all the living. */
            if (LIKELY(class_ != NO_RANK)) {
                uint32_t members = smaller(RANK_BASES[class_ + 1], living) - RANK_BASES[class_];
                rank = RANK_BASES[class_] + get_one_of(&reader->coder, members);
                note_rank(&reader->forecast, reader->queue[0], class_);
            }
            send_back(reader->queue, rank);
        }
    }
    return OK;
}

TWINNED(Status, read_runs, (const StrongLane *lanes, uint32_t lane_count, uint32_t count), lanes,
        lane_count, count)

/* Appends `count` runs to each list. */
static Status append_runs(BucketReader *buckets, RunList *const *lists, uint32_t lane_count,
                          uint32_t count)
{
    StrongLane lanes[MAX_LANES] = {{0}};
    for (uint32_t i = 0; i < lane_count; i++)
        lanes[i] = (StrongLane){.reader = buckets[i].lane,
                                .symbols = lists[i]->bytes + lists[i]->count,
                                .starts = lists[i]->starts + lists[i]->count};
    TRY(read_runs(lanes, lane_count, count));
    for (uint32_t i = 0; i < lane_count; i++) {
        lists[i]->count += count;
        buckets[i].position = lists[i]->starts[lists[i]->count];
        buckets[i].runs_left -= count;
    }
    return OK;
}

Status strong_read(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs)
{
    while (bucket->runs_left && runs->count < capacity && bucket->position <= position)
        TRY(append_runs(bucket, &runs, 1, smaller(GROUP_TOKENS, bucket->runs_left)));
    return OK;
}

Status strong_read_together(BucketReader *buckets, RunList *const *lists, uint32_t lanes,
                            uint32_t groups)
{
    return append_runs(buckets, lists, lanes, groups * GROUP_TOKENS);
}
