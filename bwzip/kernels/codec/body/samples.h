/* Samples tie rows to places in the text, and are where the walks of the inverse BWT start.
 *
 * In text order there is one for every `sample_interval`-th suffix, and a search walks to one to
 * learn any place. In line order there is one for every `sample_interval`-th line, and a search
 * needs them only for byte offsets.
 */
#ifndef BWZIP_SAMPLES_H
#define BWZIP_SAMPLES_H

#include "head.h"

typedef struct {
    uint32_t row;    /* of the suffix or the line that starts there */
    uint32_t line;   /* the LFs before it */
    uint32_t offset; /* the bytes before it */
} Sample;

/* The bytes of the piece, or 0 if there is none. Sample 0 is the start of the text, and is not
 * stored. */
uint32_t samples_size(const Head *head);

/* Sets the head's `sample_bits`, and writes the piece. */
void samples_write(Head *head, const Sample *samples, uint32_t text_crc, BitWriter *writer);

/* Allocates sample_count + 2 of them: the last is for the end of the column. On success the
 * offsets rise, the lines do not fall, and no stretch between two has more lines than bytes. */
Status samples_read(const Head *head, BodySource *source, Sample **samples);

#endif
