/* The values of one key in a block of JSON lines, from the index alone. */
#ifndef BWZIP_JSON_VALUES_H
#define BWZIP_JSON_VALUES_H

#include "branches.h"

/* Lists the key's values as they are written, with a row for each line that has one. A value may
 * be listed more than once. TOO_COSTLY unless it is proved that every line of the block is one
 * sound object, which holds no other and has the key at most once. The block is in line order. */
Status list_json_values(Stepper *stepper, const uint8_t *key, size_t key_size, Leaves *values);

#endif
