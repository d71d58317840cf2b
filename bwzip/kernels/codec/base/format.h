/* The limits of a block body, which docs/format.md describes, and the status of a kernel. */
#ifndef BWZIP_FORMAT_H
#define BWZIP_FORMAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_TEXT_SIZE (1u << 28)
#define MAX_TOKEN_CLASSES 256
#define MAX_TABLES 16       /* of Huffman codes, in one block */
#define MAX_CODE_BITS 11    /* so that one look-up in a 4 KiB table decodes a token */
#define MAX_SELECTOR_BITS 7 /* in the code that names a group's table */
#define GROUP_TOKENS 32     /* tokens that share a selector */
#define MAX_SUPERBUCKET_BUCKETS 64
#define MAX_SUPERBUCKETS (1u << 16)
#define MAX_SAMPLES (1u << 20)
#define CHECKSUM_SIZE 4 /* bytes, at the end of each piece */

/* The number by which a frame's envelope says how its body is coded. Odd ones are in text order,
 * and even ones in line order. */
typedef enum { TEXT_HUFFMAN = 1, LINE_HUFFMAN, TEXT_STRONG, LINE_STRONG, CODER_LIMIT } Coder;

typedef enum {
    OK,
    NO_MEMORY,
    BAD_CHECKSUM,
    MALFORMED,      /* a field is out of range, or parts of the body disagree */
    CUT_SHORT,      /* the source ends within the body */
    READ_FAILED,    /* the source knows why */
    INCOMPRESSIBLE, /* the text is better stored as it is */
    TOO_COSTLY,     /* decoding the block would be quicker than this walk */
} Status;

/* Returns from the calling function with the status, unless that is OK. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        Status tried = (call);                                                                     \
        if (tried != OK)                                                                           \
            return tried;                                                                          \
    } while (0)

/* How many bits it takes to write the value: 0 for 0. */
static inline uint32_t bit_length(uint32_t value)
{
    return 63 -
           (uint32_t)__builtin_clzll(2ull * value + 1); /* The added bit spares a branch for 0. */
}

static inline uint32_t divide_up(uint32_t value, uint32_t divisor)
{
    return (uint32_t)(((uint64_t)value + divisor - 1) / divisor);
}

static inline uint32_t smaller(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static inline uint32_t larger(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

#endif
