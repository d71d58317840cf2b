/* From text to the column of its sorted rows, in either order: by words where that is quicker, and
 * otherwise with SA-IS. Both give the same column. */
#ifndef BWZIP_TRANSFORM_H
#define BWZIP_TRANSFORM_H

#include "codec/base/workspace.h"

/* Where the transform lies in a workspace. */
typedef struct {
    uint32_t size; /* of the column */
    uint8_t *column;
    uint32_t *grain_rows; /* text order: the row of every grain-th suffix */
    void *scratch;        /* four bytes for each of the column's, which the caller may reuse */
} Transform;

/* In all three, `grain` is a power of two. This one returns NULL if memory ran out. */
void *transform_reserve(Workspace *workspace, uint32_t text_size, uint32_t grain);
Transform transform_in(const Workspace *workspace, const uint8_t *text, uint32_t text_size,
                       Order order, uint32_t grain);
Status transform_text(Workspace *workspace, const uint8_t *text, uint32_t text_size, Order order,
                      uint32_t grain);

#endif
