/* Sorts numbered things by a row, line or offset. */
#ifndef BWZIP_SORTING_H
#define BWZIP_SORTING_H

#include "codec/base/format.h"

typedef struct {
    uint32_t key;    /* what it is sorted by */
    uint32_t number; /* which thing it is */
} Keyed;

/* Stable. The keys are below 2^30. */
Status sort_by_key(Keyed *items, uint32_t count);

#endif
