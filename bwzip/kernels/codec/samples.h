/* Position samples: the row of every `sample_interval`-th suffix, and the lines before it. They
 * end the walks of a search, and start those of the inverse BWT. */
#ifndef BWZIP_SAMPLES_H
#define BWZIP_SAMPLES_H

#include "head.h"

typedef struct {
    uint32_t row, line;
} Sample;

/* Sample k is for offset k * sample_interval. Sample 0, the primary row, is not stored. */
uint32_t samples_size(const Head *head);
void samples_write(const Head *head, const Sample *samples, uint32_t text_crc, BitWriter *writer);

/* Allocates sample_count + 2 of them: the last is row 0, for the end of the text, with no line. */
Status samples_read(const Head *head, BodySource *source, Sample **samples);

static inline uint32_t sample_offset(const Head *head, uint32_t sample)
{
    return sample > head->sample_count ? head->text_size : sample * head->sample_interval;
}

#endif
