/* What the libFuzzer harnesses share. A broken promise aborts, which the fuzzer reports. */
#ifndef BWZIP_HARNESS_H
#define BWZIP_HARNESS_H

#include <stdio.h>
#include <stdlib.h>

#include "crc32c.h"
#include "codec/decode/decode.h"
#include "codec/search/extract.h"
#include "codec/search/gather.h"

#define REQUIRE(condition)                                                                         \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #condition);                \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

typedef struct {
    const uint8_t *bytes;
    uint32_t size, text_size, text_crc;
    Coder coder;
    const char *delimiters; /* NULL, or those with which it is to be sorted and restored by words */
} Body;

/* Free the source's buffer afterwards. */
BodySource source_of(const Body *body);

/* Fills `text`, with a workspace of its own so that the sanitizer sees each table's true end. */
Status decode_body(const Body *body, bool audit, uint8_t *text);

/* Requires that every kind of search of the body agrees with brute force on the text. */
void require_true_index(const Body *body, const uint8_t *text);

/* One byte of an input picks the coder by its low bits, and the delimiters by its high ones. */
Coder coder_from(uint8_t choice);
const char *delimiters_from(uint8_t choice);

/* A spot for each of the rows, to be freed. */
Spot *spots_of(Rows rows);

#endif
