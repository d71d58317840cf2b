/* Guesses which order suits a text, in a small part of the time that sorting it takes. */
#ifndef BWZIP_CHOICE_H
#define BWZIP_CHOICE_H

#include "codec/base/order.h"

/* Line order, unless that would make the body much larger or a search no faster. With
 * `favours_search` a large text also gets it whenever it costs under about 0.5% of the text,
 * however large a share of the body that is. */
Status choose_order(const uint8_t *text, size_t size, bool favours_search, Order *order);

#endif
