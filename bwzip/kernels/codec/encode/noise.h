#ifndef BWZIP_NOISE_H
#define BWZIP_NOISE_H

#include "codec/base/format.h"

/* Whether the text is so like random bytes that sorting it would gain nothing. `scratch` has room
 * for `size` bytes. */
bool is_noise(const uint8_t *text, uint32_t size, void *scratch);

#endif
