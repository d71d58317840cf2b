/* The two orders in which a block can be sorted. The coding of the column knows nothing of them.
 *
 * In text order the rows are the suffixes of the text, and the column holds the byte before each.
 * In line order they are the prefixes of its lines, sorted as read backwards, and the column holds
 * the byte after each. There LF must sort first, so the column holds symbols: 0 for LF, one more
 * than the byte for those below LF, and the byte itself for the rest.
 */
#ifndef BWZIP_ORDER_H
#define BWZIP_ORDER_H

#include "format.h"

typedef enum { TEXT_ORDER, LINE_ORDER } Order;

#define LF_SYMBOL 0 /* in line order */

static inline Order order_of(Coder coder)
{
    return coder % 2 ? TEXT_ORDER : LINE_ORDER;
}

static inline uint8_t symbol_of(Order order, uint8_t byte)
{
    return order == TEXT_ORDER || byte > '\n' ? byte : byte == '\n' ? LF_SYMBOL : byte + 1;
}

static inline uint8_t byte_of(Order order, uint8_t symbol)
{
    return order == TEXT_ORDER || symbol > '\n' ? symbol : symbol == LF_SYMBOL ? '\n' : symbol - 1;
}

#endif
