/* Memory kept from block to block, since fresh pages cost as much as a pass over them. */
#ifndef BWZIP_WORKSPACE_H
#define BWZIP_WORKSPACE_H

#include <stdlib.h>

#include "bits.h"
#include "order.h"
#include "pages.h"
#include "runs.h"

enum { HEAD_PART, SNAPSHOT_PART, SAMPLE_PART, BUCKET_PART, BODY_PARTS };

/* Starts out zeroed. */
typedef struct {
    void *memory;
    size_t capacity;
    uint32_t sorted_size, sorted_crc; /* of the text whose column is waiting in `memory`, if any */
    Order sorted_order;
    Runs runs; /* once that column has been turned into runs; until then their count is 0 */
    /* Tests set these delimiters, and every block is then sorted and restored by words. */
    const char *forced_delimiters;
    bool went_by_words;          /* the last sort or inverse did */
    BitWriter parts[BODY_PARTS]; /* the body just encoded, until it is dropped */
} Workspace;

static inline void *workspace_reserve(Workspace *workspace, size_t size)
{
    workspace->sorted_size = workspace->runs.count = 0;
    if (size > workspace->capacity) {
        /* Blocks vary a little in size, so leave room for the next. */
        size += size / 64;
        pages_release(workspace->memory, workspace->capacity);
        workspace->memory = pages_alloc(size);
        workspace->capacity = workspace->memory ? size : 0;
    }
    return workspace->memory;
}

static inline void workspace_drop_body(Workspace *workspace)
{
    for (BitWriter *part = workspace->parts; part < workspace->parts + BODY_PARTS; part++) {
        free(part->bytes);
        *part = (BitWriter){0};
    }
}

static inline void workspace_free(Workspace *workspace)
{
    pages_release(workspace->memory, workspace->capacity);
    workspace_drop_body(workspace);
}

#endif
