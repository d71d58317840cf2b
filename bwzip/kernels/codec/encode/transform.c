#include "transform.h"

#include "sort/sais/sais.h"
#include "unaligned.h"

/* Room for a column: line order may add an LF, and what follows stays aligned. */
static size_t padded(size_t text_size)
{
    return (text_size + 64) / 64 * 64;
}

/* After the column lie the grain rows, or in line order the reversed text. */
size_t transform_memory(uint32_t text_size, Order order, uint32_t grain)
{
    size_t rest =
        order == LINE_ORDER ? padded(text_size) : divide_up(text_size, grain) * sizeof(uint32_t);
    return padded(text_size) * (sizeof(int32_t) + 1) + rest;
}

Transform transform_in(void *memory, const uint8_t *text, uint32_t text_size, Order order)
{
    uint8_t *column = (uint8_t *)memory + padded(text_size) * sizeof(int32_t);
    uint32_t size = text_size + (order == LINE_ORDER && text[text_size - 1] != '\n');
    return (Transform){size, memory, column, (uint32_t *)(column + padded(text_size))};
}

static void note_grain_rows(Transform transform, uint32_t grain)
{
    const uint32_t *suffixes = (const uint32_t *)transform.suffixes;
    const uint32_t size = transform.size, mask = grain - 1, shift = bit_length(mask);
    for (uint32_t first = 0; first < size; first += 16) {
        /* Most sixteens hold none, and the compiler tests that with vectors. */
        uint32_t any = first + 16 > size;
        for (uint32_t i = 0; first + 16 <= size && i < 16; i++)
            any |= ((suffixes + first)[i] & mask) == 0;
        for (uint32_t i = first; any && i < smaller(first + 16, size); i++) {
            if ((suffixes[i] & mask) == 0)
                transform.grain_rows[suffixes[i] >> shift] = i + 1;
        }
    }
}

Status transform_text(const uint8_t *text, uint32_t grain, Transform transform)
{
    if (sais_bwt(text, (int32_t)transform.size, transform.suffixes, transform.column))
        return NO_MEMORY;
    note_grain_rows(transform, grain);
    /* The sort has no row 0, and has a byte for the primary row, which the column leaves out. */
    memmove(transform.column + 1, transform.column, transform.grain_rows[0] - 1);
    transform.column[0] = text[transform.size - 1];
    return OK;
}

/* Two simple passes over a stretch that stays cached are faster than one that does both. */
static void reverse_as_symbols(const uint8_t *text, size_t size, uint8_t *restrict reversed)
{
    const size_t stretch = 4096;
    for (size_t first = 0; first < size; first += stretch) {
        size_t stop = size - first < stretch ? size : first + stretch, at = first;
        for (; at + 8 <= stop; at += 8)
            store_be64(reversed + at, load_le64(text + size - 8 - at));
        for (; at < stop; at++)
            reversed[at] = text[size - 1 - at];
        for (at = first; at < stop; at++)
            reversed[at] = symbol_of(LINE_ORDER, reversed[at]);
    }
}

/* Read backwards, the text is a collection of reversed lines, each ended by the LF that came
 * before it. So the last line's own LF is left out, and one is added for the first line. */
Status transform_lines(const uint8_t *text, uint32_t text_size, Transform transform)
{
    uint8_t *reversed = transform.column + padded(text_size);
    reverse_as_symbols(text, transform.size - 1, reversed);
    reversed[transform.size - 1] = LF_SYMBOL;
    return sais_collection_bwt(reversed, (int32_t)transform.size, transform.suffixes,
                               transform.column)
               ? NO_MEMORY
               : OK;
}
