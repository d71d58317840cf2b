/* A stretch of memory that is handed out from both ends, and given back by moving an end.
 *
 * Its pages are touched only where they are used, so a large arena costs a small job nothing.
 */
#ifndef BWZIP_ARENA_H
#define BWZIP_ARENA_H

#include <stddef.h>
#include <stdint.h>

#define ARENA_ALIGNMENT 64

/* The bytes from `front` up to `back` are free. */
typedef struct {
    uint8_t *front, *back;
} Arena;

static inline size_t arena_room(const Arena *arena)
{
    return (size_t)(arena->back - arena->front);
}

/* Takes an array from the front, aligned to a cache line. Returns NULL if it does not fit. */
static inline void *arena_take(Arena *arena, size_t count, size_t item_size)
{
    size_t padding = -(uintptr_t)arena->front % ARENA_ALIGNMENT;
    if (padding + count * item_size > arena_room(arena))
        return NULL;
    uint8_t *array = arena->front + padding;
    arena->front = array + count * item_size;
    return array;
}

#endif
