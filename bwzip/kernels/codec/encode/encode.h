#ifndef BWZIP_ENCODE_H
#define BWZIP_ENCODE_H

#include "codec/base/workspace.h"

typedef struct {
    Coder coder;
    bool indexed;
    uint32_t bucket_runs, sample_interval; /* 0 leaves the choice to the budget */
} EncodeOptions;

/* Does the first four fifths of encode_block's work ahead of it, so that a thread can turn to
 * another block between the two. */
Status sort_block(const uint8_t *text, uint32_t size, uint32_t text_crc, Order order,
                  Workspace *workspace);

/* The body is left in the workspace's parts. `size` is from 1 to MAX_TEXT_SIZE. */
Status encode_block(const uint8_t *text, uint32_t size, uint32_t text_crc, EncodeOptions options,
                    Workspace *workspace);

#endif
