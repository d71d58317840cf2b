/* Decimal numbers, compared digit by digit: 500 equals 5e2, and no two long ids are confused. */
#ifndef BWZIP_FIELDS_NUMBER_H
#define BWZIP_FIELDS_NUMBER_H

#include "value.h"

/* sign * 0.DIGITS * 10^exponent. The digits start and end with one that is not 0, and may have
 * the decimal mark among them. Zero has the sign 0. */
typedef struct {
    int sign;
    int64_t exponent;
    Slice digits;
} Number;

/* False unless all of the text is a number whose decimal mark, if it has one, is `mark`. */
bool read_number(Slice text, uint8_t mark, Number *number);

/* Negative, zero or positive, as from memcmp. */
int compare_numbers(const Number *a, const Number *b);

/* Whether the text is digits in groups with a comma among the marks, as in 1,5 or 1.234,50. */
bool is_number_with_comma(Slice text);

#endif
