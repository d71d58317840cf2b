/* Suffix sorting by induction (SA-IS), in linear time. The end symbol is virtual and has no row. */
#ifndef BWZIP_SAIS_H
#define BWZIP_SAIS_H

#include <stdint.h>

/* Sorts the suffixes of text[0..length), where length < 2**30. Returns nonzero if memory ran out.
 * `suffixes` must be aligned to 8 bytes, since it serves as work space first. */
int sais_suffix_array(const uint8_t *text, int32_t length, int32_t *suffixes);

/* The same, and before[i] becomes the byte before suffixes[i]: the BWT. It is arbitrary for
 * suffix 0. `before` must be aligned likewise. */
int sais_bwt(const uint8_t *text, int32_t length, int32_t *suffixes, uint8_t *before);

/* The BWT of a collection of strings. Each ends in a zero byte, and so the text does. These end
 * marks all differ: a later one is smaller. The byte before suffix 0 is given as a zero, and
 * `suffixes` is only work space. */
int sais_collection_bwt(const uint8_t *text, int32_t length, int32_t *suffixes, uint8_t *before);

#endif
