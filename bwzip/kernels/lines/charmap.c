#include "charmap.h"

#include <string.h>

bool charmap_fill(CharMap *map, const CharEntry *entries, size_t count, uint32_t limit)
{
    for (size_t i = 0; i < count; i++) {
        if (entries[i].value >= limit ||
            (i ? entries[i].code <= entries[i - 1].code : entries->code))
            return false;
    }
    map->entries = entries;
    map->count = count;
    for (size_t code = 0, at = 0; count && code < DIRECT_CODES; code++) {
        at += at + 1 < count && entries[at + 1].code == code;
        map->direct[code] = entries[at].value;
    }
    return count > 0;
}

bool replace_characters(const CharMap *map, Text text, uint8_t *out)
{
    memcpy(out, text.bytes, (size_t)text.size);
    for (int64_t at = 0; at < text.size;) {
        Character old = character_at(text, at);
        uint32_t code = charmap_value(map, old.code);
        if (code) {
            if (old.size != 1 + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000))
                return false;
            /* Write it as UTF-8: six bits a byte from the end, and the rest after the size. */
            for (int i = old.size - 1; i > 0; i--, code >>= 6)
                out[at + i] = (uint8_t)(0x80 | (code & 0x3F));
            out[at] = (uint8_t)(old.size > 1 ? 0xFF00 >> old.size | code : code);
        }
        at += old.size;
    }
    return true;
}
