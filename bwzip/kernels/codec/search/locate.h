/* From rows to places in the text. */
#ifndef BWZIP_LOCATE_H
#define BWZIP_LOCATE_H

#include "walks.h"

/* A row, and where in the text it is. */
typedef struct {
    uint32_t row;
    uint32_t offset, line; /* the bytes before it, and the LFs among them */
} Spot;

/* Fills in the offset and line of each spot, whose rows are distinct. In text order that is where
 * the row's suffix starts, and in line order where its prefix ends. */
Status locate_spots(Stepper *stepper, Spot *spots, uint32_t count);

/* Line order only: fills in the offsets at which the spots' lines start. The lines ascend, and none
 * is past the number of LFs in the column. */
Status find_line_offsets(Stepper *stepper, Spot *spots, uint32_t count);

#endif
