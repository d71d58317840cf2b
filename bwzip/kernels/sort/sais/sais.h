/* Suffix sorting by induction (SA-IS), in linear time. The end symbol is virtual and has no row. */
#ifndef BWZIP_SAIS_H
#define BWZIP_SAIS_H

#include <stddef.h>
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

/* Sorts the suffixes of a text of names, which are below `alphabet`; some may be unused. The last
 * name occurs nowhere else. The sort may use the `spare_size` bytes at `spare`, and allocates what
 * does not fit there. `suffixes` and `spare` are aligned to 8 bytes, and no two arrays overlap. */
int sais_sort_names(int32_t *names, int32_t length, int32_t alphabet, int32_t *suffixes,
                    void *spare, size_t spare_size);

#endif
