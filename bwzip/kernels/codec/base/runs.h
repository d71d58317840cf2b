/* The encoder's view of a BWT: its runs of equal bytes. After move-to-front a run is a rank and
 * the zeros that follow it, and is coded as one token. */
#ifndef BWZIP_RUNS_H
#define BWZIP_RUNS_H

#include "format.h"

#define LONG_RUN 0x8000

/* Four bytes, so that the tokens fit where the suffix array was. */
typedef struct {
    uint16_t zeros; /* the run's length less one, or LONG_RUN + its place in `long_zeros` */
    uint8_t rank;   /* the MTF rank less one: a run never repeats the byte before it */
    uint8_t class_;
} Token;

typedef struct {
    uint32_t count;
    uint8_t *bytes;
    Token *tokens;
    uint32_t long_zeros[MAX_TEXT_SIZE / LONG_RUN];
} Runs;

/* The decoder's view of some adjoining runs. Run i repeats bytes[i], from position starts[i] of the
 * column up to starts[i + 1]. */
typedef struct {
    uint32_t count;
    uint32_t *starts; /* count + 1 of them */
    uint8_t *bytes;
} RunList;

static inline uint32_t token_zeros(const Runs *runs, Token token)
{
    return token.zeros < LONG_RUN ? token.zeros : runs->long_zeros[token.zeros - LONG_RUN];
}

/* `runs->bytes` holds the BWT, and is overwritten with one byte for each run. */
void find_runs(Runs *runs, uint32_t size);

#endif
