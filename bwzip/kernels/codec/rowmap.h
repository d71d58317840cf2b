/* A hash table from rows, other than row 0, to numbers. */
#ifndef BWZIP_ROWMAP_H
#define BWZIP_ROWMAP_H

#include <stdlib.h>

#include "format.h"

typedef struct {
    uint32_t row, value;
} RowEntry;

typedef struct {
    RowEntry *entries;
    uint32_t bits;
} RowMap;

/* The caller frees `entries`, and puts in no more than `capacity` rows. */
static inline Status rowmap_open(RowMap *map, uint32_t capacity)
{
    map->bits = bit_length(capacity + capacity / 2 + 1);
    map->entries = calloc((size_t)1 << map->bits, sizeof *map->entries);
    return map->entries ? OK : NO_MEMORY;
}

/* The row's entry, or the empty one where it belongs. */
static inline RowEntry *rowmap_entry(const RowMap *map, uint32_t row)
{
    uint32_t at = row * 0x9E3779B1u >> (32 - map->bits);
    while (map->entries[at].row && map->entries[at].row != row)
        at = (at + 1) & ((1u << map->bits) - 1);
    return &map->entries[at];
}

#endif
