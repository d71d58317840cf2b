/* Walks along the text from many rows at once. A walk is a row of steps in one direction. */
#ifndef BWZIP_WALKS_H
#define BWZIP_WALKS_H

#include "rowmap.h"
#include "steps.h"
#include "trails.h"

/* A question that needs more walks than this is answered sooner by decoding the block. */
#define MAX_QUESTION_WALKS (1u << 20)

/* The caller sets `row`, and walk_all() sets every field. */
typedef struct {
    uint32_t row;      /* where it starts, and afterwards where it ended */
    uint32_t size;     /* the bytes that it passed */
    uint32_t newlines; /* the LFs among them */
    uint32_t trail;    /* its number in the route's trails, if there are any */
    bool at_edge;      /* whether it ended because no step led on */
} Walk;

/* Where walks go, and where they stop. A route that has only its direction set leads to the end of
 * the line: a walk stops at an edge, or just before an LF. */
typedef struct {
    Direction direction;
    Trails *trails;        /* where the bytes are recorded, or NULL if they are not wanted */
    uint32_t max_newlines; /* how many LFs a walk may pass, or ANY_NEWLINES */
    uint32_t max_size;     /* if not 0, a walk stops once it has passed so many bytes */
    const RowMap *marks;   /* if not NULL, a walk stops on stepping into one of these rows */

    /* If not NULL, this has a flag for each of the 256 bytes. A walk passes its first `free_size`
     * bytes whatever they are. After those it passes the first byte whose flag is 0, then one byte
     * more, and stops. */
    const uint8_t *allowed;
    uint32_t free_size;
} Route;

#define ANY_NEWLINES UINT32_MAX

/* Allocates one walk more than `count`, for callers that add one for a last line without LF. Gives
 * TOO_COSTLY, and NULL, if `count` is over MAX_QUESTION_WALKS. */
Status new_walks(uint64_t count, Walk **walks);

/* Gives TOO_COSTLY if the stepper's steps run out. It is quickest if the rows ascend. */
Status walk_all(Stepper *stepper, const Route *route, Walk *walks, uint32_t count);

/* Allocates `text`, and writes there what each walk passed, with an LF after it. The caller frees
 * it. This uses up the route's trails. */
Status spell_walks(const Stepper *stepper, const Route *route, const Walk *walks, uint32_t count,
                   uint8_t **text);

#endif
