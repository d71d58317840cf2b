/* The time field of a line that is a JSON object. */
#ifndef BWZIP_JSON_TIME_H
#define BWZIP_JSON_TIME_H

#include "forms.h"

/* Reads the object that opens at `at`, in a line that ends at `stop` and a text that ends at `end`.
 * Gives where the stamp of its top-level time field starts, or NULL if it has none. */
const uint8_t *read_json_time(const uint8_t *at, const uint8_t *stop, const uint8_t *end,
                              Reading *reading);

/* Whether `value` follows the key of a time field, at any depth and in any text. */
bool follows_json_time_key(const uint8_t *line, const uint8_t *value);

#endif
