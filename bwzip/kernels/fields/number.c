#include "number.h"

/* Greater exponents count as this one, so that sums of them cannot overflow. */
#define MAX_EXPONENT 1000000000000000

static const uint8_t *skip_digits(const uint8_t *at, const uint8_t *stop)
{
    while (at < stop && is_digit(*at))
        at++;
    return at;
}

static const uint8_t *skip_sign(const uint8_t *at, const uint8_t *stop)
{
    return at + (at < stop && (*at == '-' || *at == '+'));
}

/* Reads what follows the digits, which is nothing or an exponent. */
static bool read_exponent(const uint8_t *at, const uint8_t *stop, int64_t *exponent)
{
    *exponent = 0;
    if (at == stop)
        return true;
    const uint8_t *first = skip_sign(at + 1, stop);
    if ((*at | 0x20) != 'e' || first == stop || skip_digits(first, stop) != stop)
        return false;
    for (const uint8_t *digit = first; digit < stop; digit++) {
        *exponent = *exponent * 10 + (*digit - '0');
        *exponent = *exponent < MAX_EXPONENT ? *exponent : MAX_EXPONENT;
    }
    *exponent = at[1] == '-' ? -*exponent : *exponent;
    return true;
}

bool read_number(Slice text, uint8_t mark, Number *number)
{
    const uint8_t *first = skip_sign(text.start, text.stop), *point = skip_digits(first, text.stop);
    bool has_mark = point < text.stop && *point == mark;
    const uint8_t *stop = has_mark ? skip_digits(point + 1, text.stop) : point;
    if (stop - first == has_mark || !read_exponent(stop, text.stop, &number->exponent))
        return false;
    while (first < stop && (*first == '0' || *first == mark))
        first++;
    while (first < stop && (stop[-1] == '0' || stop[-1] == mark))
        stop--;
    number->sign = first == stop ? 0 : *text.start == '-' ? -1 : 1;
    number->exponent += point - first + (first > point);
    number->digits = (Slice){first, stop};
    return true;
}

static int compare_digits(Slice a, Slice b)
{
    for (; a.start < a.stop && b.start < b.stop; a.start++, b.start++) {
        a.start += !is_digit(*a.start);
        b.start += !is_digit(*b.start);
        if (*a.start != *b.start)
            return *a.start - *b.start;
    }
    return (a.start < a.stop) - (b.start < b.stop);
}

int compare_numbers(const Number *a, const Number *b)
{
    if (a->sign != b->sign || !a->sign)
        return a->sign - b->sign;
    if (a->exponent != b->exponent)
        return a->exponent < b->exponent ? -a->sign : a->sign;
    return a->sign * compare_digits(a->digits, b->digits);
}

bool is_number_with_comma(Slice text)
{
    bool has_comma = false;
    for (const uint8_t *at = skip_sign(text.start, text.stop);; at++) {
        const uint8_t *group = at;
        if ((at = skip_digits(group, text.stop)) == group)
            return false;
        if (at == text.stop)
            return has_comma;
        if (*at != ',' && *at != '.' && *at != ' ')
            return false;
        has_comma |= *at == ',';
    }
}
