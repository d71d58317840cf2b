/* Walks along the text from many rows at once.
 *
 * Walks that start in adjoining rows are one walker for as long as they pass the same bytes, and
 * share the record of those bytes.
 */
#ifndef BWZIP_WALKS_H
#define BWZIP_WALKS_H

#include "rowmap.h"
#include "steps.h"

#define MAX_WALKS (1u << 20)
#define CELL_BYTES 12
#define NO_LIMIT UINT32_MAX

typedef struct {
    uint32_t row;            /* where it starts, and afterwards where it ended */
    uint32_t size, newlines; /* the bytes that it passed, and the LFs among them */
    uint32_t cell;           /* the last of its trail */
    bool at_edge;            /* it ended since no step led on */
} Walk;

typedef struct {
    uint32_t previous;
    uint8_t bytes[CELL_BYTES];
} Cell;

/* Starts out zeroed, and the caller frees `cells`. */
typedef struct {
    Cell *cells;
    uint32_t count, capacity;
} Trails;

/* A walk ends at an edge, before an LF once it has passed `max_newlines`, after `max_size` bytes,
 * or on stepping into a row that `marks` holds. */
typedef struct {
    Direction direction;
    uint32_t max_newlines, max_size;
    const RowMap *marks; /* may be NULL */
    Trails *trails;      /* NULL if the bytes are not wanted */
    /* If not NULL: after `free_size` bytes, one that is 0 here is the last but one. */
    const uint8_t *allowed;
    uint32_t free_size;
} Route;

/* Allocates one more than `count`, or gives TOO_COSTLY if that is over MAX_WALKS. */
Status new_walks(uint64_t count, Walk **walks);

/* TOO_COSTLY if the stepper's steps run out. */
Status walk_all(Stepper *stepper, const Route *route, Walk *walks, uint32_t count);

/* Copies the bytes that a walk passed, in the order of the text. */
void copy_trail(const Trails *trails, const Walk *walk, bool went_left, uint8_t *text);

#endif
