/* An FM-index of a collection, to which texts are added and from which they are removed a row
 * at a time, after Gerlach. The caller numbers the texts, keeping the numbers small, and lets one
 * thread in at a time. */
#ifndef BWZIP_INDEX_DYNAMIC_INDEX_H
#define BWZIP_INDEX_DYNAMIC_INDEX_H

#include "search.h"

/* Texts 0 to count - 1, from their transform, which is trusted. NULL when memory runs out. */
FmIndex *dynamic_index_new(const Transform *transform, const uint32_t *lengths, size_t count);

/* False, with nothing changed, when memory runs out. The number must be free. A long text has its
 * own suffixes sorted first, in 8 bytes each, unless the way is to be `direct`. */
bool dynamic_index_add(FmIndex *index, uint32_t number, Text text, bool direct);
void dynamic_index_remove(FmIndex *index, uint32_t number);

#endif
