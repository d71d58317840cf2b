/* The record of the bytes that walks have passed, and its way into the text of an answer.
 *
 * Walks that travel together record their bytes once, in a chain of cells. Where they halt, a leg
 * notes that chain and whose it is. A walk's trail is all the legs that name it.
 *
 * Following one trail would miss the cache at every link. So the caller first says where each
 * trail belongs, and then all legs are written out in the order in which they were recorded.
 */
#ifndef BWZIP_TRAILS_H
#define BWZIP_TRAILS_H

#include "codec/base/format.h"

#define CELL_BYTES 12

/* The bytes are in the order of the text. So a walk to the right fills a cell from its start, and
 * a walk to the left from its end. Only the last cell of a leg may be partly filled. */
typedef struct {
    uint32_t previous; /* the number of the cell that was filled before this one */
    uint8_t bytes[CELL_BYTES];
} Cell;

typedef struct {
    uint32_t cell;          /* the number of the last cell that was filled */
    uint32_t size;          /* its bytes; at least 1 */
    uint32_t users : 31;    /* how many trails it is part of */
    uint32_t went_left : 1; /* as all their legs did */
} Leg;

/* Where a trail is to be written. */
typedef struct {
    uint8_t *next;    /* the edge of what is written so far, or NULL if the trail is not wanted */
    uint32_t missing; /* the bytes that are still to come */
} Target;

/* Starts out zeroed. */
typedef struct {
    Cell *cells;
    Leg *legs;
    uint32_t *users; /* the numbers of the trails of the first leg, then of the second, and so on */
    Target *targets; /* one for each trail */
    uint32_t cell_count, leg_count, user_count, trail_count;
    uint32_t cell_capacity, leg_capacity, user_capacity, trail_capacity;
} Trails;

/* Adds `count` trails that are not wanted yet. They are numbered from the old `trail_count`. */
Status trails_add(Trails *trails, uint32_t count);

/* Makes sure that so many more cells, legs and users can be appended. */
Status trails_reserve(Trails *trails, uint32_t cells, uint32_t legs, uint32_t users);

/* Asks for a trail of `size` bytes at `text`. Targets may overlap where their bytes agree. */
static inline void aim_trail(Trails *trails, uint32_t trail, uint32_t size, bool went_left,
                             uint8_t *text)
{
    trails->targets[trail] = (Target){.next = went_left ? text + size : text, .missing = size};
}

/* Writes each trail that was aimed, in the order of the text, and forgets all trails. */
void write_trails(Trails *trails);

void trails_free(Trails *trails);

/* Grows an array to hold at least `needed` items. */
Status grow_array(void **items, uint32_t *capacity, uint64_t needed, size_t item_size);

#endif
