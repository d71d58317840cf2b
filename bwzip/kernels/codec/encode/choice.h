/* Guesses which order suits a text, in a small part of the time that sorting it takes. */
#ifndef BWZIP_CHOICE_H
#define BWZIP_CHOICE_H

#include "codec/base/order.h"

/* Line order, unless that would make the body much larger or a search no faster. */
Status choose_order(const uint8_t *text, size_t size, Order *order);

#endif
