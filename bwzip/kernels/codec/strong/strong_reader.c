#include "strong_reader.h"

#include "codec/base/mtf.h"

#define MAX_LENGTH_BITS 28

typedef uint8_t Front __attribute__((vector_size(32), aligned(1), may_alias));

Status scores_read(Scores *scores, BitReader *reader)
{
    memset(scores, 0, sizeof *scores);
    bool any = get_bits(reader, 1);
    for (SignedRow *row = scores->rows; any && row < scores->rows + ROW_COUNT; row++) {
        bool is_stored = get_bits(reader, 1);
        for (int i = 0; is_stored && i < CLASSES; i++) {
            uint32_t number = get_number(reader, STORED_ORDER, 0, 2 * (INT16_MAX / STORED_UNIT));
            (*row)[i] = (int16_t)((number % 2 ? number / 2 + 1 : -(number / 2)) * STORED_UNIT);
        }
    }
    return reader->failed ? MALFORMED : OK;
}

Status strong_start(StrongReader *reader, const Scores *scores, const uint8_t *state,
                    const uint32_t *counts, uint32_t size, const BitReader *piece)
{
    bool is_listed[256] = {false};
    for (uint32_t i = 0; i < size; i++) {
        if (is_listed[state[i]])
            return MALFORMED;
        is_listed[state[i]] = true;
    }
    forecast_start(&reader->forecast, scores, state, counts, size);
    memset(reader->queue, 0, sizeof reader->queue);
    memcpy(reader->queue, state, size);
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

ALWAYS_INLINE uint32_t get_one_of(RangeDecoder *coder, uint32_t count)
{
    if (count <= 1)
        return 0;
    uint32_t value = range_peek(coder, count);
    range_accept(coder, value, 1);
    return value;
}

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

/* Each stage waits long for the one before, so the lanes go through a stage together. */
ALWAYS_INLINE Status read_runs_inline(const StrongLane *lanes, uint32_t lane_count, uint32_t count,
                                      bool vector)
{
    Choice choices[MAX_LANES];
    uint32_t classes[MAX_LANES];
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
            if (LIKELY(classes[k] = own->left))
                weigh_rank(&reader->forecast, reader->queue[0], reader->queue[1], &choices[k],
                           vector);
        }
        for (uint32_t k = 0; k < lane_count; k++)
            classes[k] = classes[k] ? get_class(lanes[k].reader, &choices[k], vector) : NO_RANK;
        for (uint32_t k = 0; k < lane_count; k++) {
            StrongReader *reader = lanes[k].reader;
            uint32_t rank = reader->forecast.living, class_ = classes[k];
            if (LIKELY(class_ != NO_RANK)) {
                rank = smaller(RANK_BASES[class_ + 1], rank) - RANK_BASES[class_];
                rank = RANK_BASES[class_] + get_one_of(&reader->coder, rank);
                note_rank(&reader->forecast, reader->queue[0], class_);
            }
            send_back(reader->queue, rank);
        }
    }
    return OK;
}

TWINNED(Status, read_runs, (const StrongLane *lanes, uint32_t lane_count, uint32_t count), lanes,
        lane_count, count)

Status strong_read(const StrongLane *lanes, uint32_t lane_count, uint32_t count)
{
    return read_runs(lanes, lane_count, count);
}
