/* A hash table from rows to numbers, which is quick to say that a row is not in it. */
#ifndef BWZIP_ROWMAP_H
#define BWZIP_ROWMAP_H

#include <stdlib.h>

#include "codec/base/format.h"

typedef struct {
    uint32_t row_after; /* the row plus one, so that 0 can mark an empty entry */
    uint32_t value;
} RowEntry;

typedef struct {
    RowEntry *entries; /* 2**bits of them, with linear probing; at most two thirds are used */
    /* A word for each entry. A row sets bit row % 32 in the word of its home, so a clear bit rules
     * a row out at once. It lies in the same allocation. */
    uint32_t *filter;
    uint32_t bits;
} RowMap;

/* The caller frees `entries`, and puts in no more than `capacity` rows. */
static inline Status rowmap_open(RowMap *map, uint32_t capacity)
{
    map->bits = bit_length(capacity + capacity / 2 + 1);
    map->entries = calloc((size_t)1 << map->bits, sizeof *map->entries + sizeof *map->filter);
    if (!map->entries)
        return NO_MEMORY;
    map->filter = (uint32_t *)(map->entries + ((size_t)1 << map->bits));
    return OK;
}

/* The entry at which the search for a row starts. The factor is 2**32 over the golden ratio. */
static inline uint32_t rowmap_home(const RowMap *map, uint32_t row)
{
    return row * 0x9E3779B1u >> (32 - map->bits);
}

/* The row's entry, or the empty one where it belongs. */
static inline RowEntry *rowmap_entry(const RowMap *map, uint32_t row)
{
    uint32_t at = rowmap_home(map, row);
    while (map->entries[at].row_after && map->entries[at].row_after != row + 1)
        at = (at + 1) & ((1u << map->bits) - 1);
    return &map->entries[at];
}

static inline void rowmap_put(const RowMap *map, uint32_t row, uint32_t value)
{
    *rowmap_entry(map, row) = (RowEntry){row + 1, value};
    map->filter[rowmap_home(map, row)] |= 1u << row % 32;
}

static inline bool rowmap_holds(const RowMap *map, uint32_t row)
{
    return map->filter[rowmap_home(map, row)] >> row % 32 & 1 && rowmap_entry(map, row)->row_after;
}

#endif
