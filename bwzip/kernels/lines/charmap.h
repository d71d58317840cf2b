/* A number for every character, and the rewriting of a text by it. */
#ifndef BWZIP_CHARMAP_H
#define BWZIP_CHARMAP_H

#include "utf8.h"

/* Characters of one or two bytes are looked up in a table, and the others by bisection. */
enum { DIRECT_CODES = 0x800 };

/* The value holds from this code up to the next entry's. */
typedef struct {
    uint32_t code, value;
} CharEntry;

typedef struct {
    const CharEntry *entries; /* ascending, from code 0 */
    size_t count;
    uint32_t direct[DIRECT_CODES];
} CharMap;

/* False unless the entries ascend from 0 and their values are below `limit`. */
bool charmap_fill(CharMap *map, const CharEntry *entries, size_t count, uint32_t limit);

ALWAYS_INLINE uint32_t charmap_value(const CharMap *map, uint32_t code)
{
    if (LIKELY(code < DIRECT_CODES))
        return map->direct[code];
    size_t at = 0;
    for (size_t count = map->count; count > 1; count -= count / 2)
        at += map->entries[at + count / 2].code <= code ? count / 2 : 0;
    return map->entries[at].value;
}

/* Copies the text, with each character whose value is not 0 replaced by that code. False if one
 * would change its size. */
bool replace_characters(const CharMap *map, Text text, uint8_t *out);

#endif
