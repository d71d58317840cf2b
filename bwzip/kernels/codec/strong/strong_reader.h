/* Reads buckets of the strong coder. */
#ifndef BWZIP_STRONG_READER_H
#define BWZIP_STRONG_READER_H

#include "forecast.h"
#include "range_coder.h"

#define OPEN_LENGTH_BITS 10 /* the least that a length in the open class has, less one */
#define STORED_UNIT 1024
#define STORED_ORDER 1

typedef struct {
    Forecast forecast;
    RangeDecoder coder;
    uint8_t queue[256 + 64]; /* the living symbols, in the order of their next runs */
} StrongReader;

Status scores_read(Scores *scores, BitReader *reader);

/* The counts add up to the bucket's positions. */
Status strong_start(StrongReader *reader, const Scores *scores, const uint8_t *state,
                    const uint32_t *counts, uint32_t size, const BitReader *piece);

/* starts[0] is where its next run starts. */
typedef struct {
    StrongReader *reader;
    uint8_t *symbols;
    uint32_t *starts;
} StrongLane;

/* Gives the symbols and the ends of `count` more runs, in each of up to MAX_LANES buckets. */
Status strong_read(const StrongLane *lanes, uint32_t lane_count, uint32_t count);

#endif
