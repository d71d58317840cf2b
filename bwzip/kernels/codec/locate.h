/* From rows to places in the text. */
#ifndef BWZIP_LOCATE_H
#define BWZIP_LOCATE_H

#include "occ.h"

typedef struct {
    uint32_t row;
    uint32_t offset, line;
} Spot;

/* Fills in the offset and line of each spot. Their rows are distinct, from 1 to text_size. */
Status locate_spots(Index *index, Spot *spots, uint32_t count);

#endif
