/* A radix sort by three digits, from the lowest. A few items are sorted by insertion instead. */
#include "sorting.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#define DIGIT_BITS 10
#define DIGIT_VALUES (1u << DIGIT_BITS)
#define FEW_ITEMS 48

static void sort_few(Keyed *items, uint32_t count)
{
    for (uint32_t i = 1; i < count; i++) {
        Keyed item = items[i];
        uint32_t at = i;
        for (; at && items[at - 1].key > item.key; at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
}

static void sort_by_digit(const Keyed *from, Keyed *to, uint32_t count, uint32_t shift)
{
    uint32_t places[DIGIT_VALUES] = {0};
    for (uint32_t i = 0; i < count; i++)
        places[(from[i].key >> shift) % DIGIT_VALUES]++;
    for (uint32_t digit = 0, total = 0; digit < DIGIT_VALUES; digit++) {
        total += places[digit];
        places[digit] = total - places[digit];
    }
    for (uint32_t i = 0; i < count; i++)
        to[places[(from[i].key >> shift) % DIGIT_VALUES]++] = from[i];
}

Status sort_by_key(Keyed *items, uint32_t count)
{
    if (count <= FEW_ITEMS) {
        sort_few(items, count);
        return OK;
    }
    for (uint32_t i = 0; i < count; i++)
        assert(items[i].key >> 3 * DIGIT_BITS == 0);
    Keyed *spare = malloc(count * sizeof *spare);
    if (!spare)
        return NO_MEMORY;
    sort_by_digit(items, spare, count, 0);
    sort_by_digit(spare, items, count, DIGIT_BITS);
    sort_by_digit(items, spare, count, 2 * DIGIT_BITS);
    memcpy(items, spare, count * sizeof *spare);
    free(spare);
    return OK;
}
