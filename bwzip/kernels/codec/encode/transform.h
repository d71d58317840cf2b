/* From text to the column of its sorted rows, in either order. */
#ifndef BWZIP_TRANSFORM_H
#define BWZIP_TRANSFORM_H

#include "codec/base/order.h"

/* Where the transform lies in its memory. The caller may reuse the suffixes, which are spent. */
typedef struct {
    uint32_t size;
    int32_t *suffixes;
    uint8_t *column;
    uint32_t *grain_rows; /* text order: the row of every grain-th suffix */
} Transform;

/* `grain` is a power of two. */
size_t transform_memory(uint32_t text_size, Order order, uint32_t grain);
Transform transform_in(void *memory, const uint8_t *text, uint32_t text_size, Order order);

Status transform_text(const uint8_t *text, uint32_t grain, Transform transform);
Status transform_lines(const uint8_t *text, uint32_t text_size, Transform transform);

#endif
