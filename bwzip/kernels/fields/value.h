/* A field's value as it stands in a line, and the text that it means. */
#ifndef BWZIP_FIELDS_VALUE_H
#define BWZIP_FIELDS_VALUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const uint8_t *start, *stop;
} Slice;

/* What must be undone to get the text. A QUOTED_CELL begins after its opening quote, and includes
 * the closing one and whatever follows that in the cell. */
typedef enum { VERBATIM, BACKSLASHED, QUOTED_CELL } Spelling;

/* `written.start` is NULL if the line lacks the field. */
typedef struct {
    Slice written;
    Spelling spelling;
} Value;

/* A growing string. Once memory has run out it is `failed`, and takes no more. */
typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
    bool failed;
} Buffer;

static inline size_t slice_size(Slice slice)
{
    return (size_t)(slice.stop - slice.start);
}

static inline bool slices_equal(Slice a, Slice b)
{
    return slice_size(a) == slice_size(b) && !memcmp(a.start, b.start, slice_size(a));
}

static inline bool is_digit(uint8_t byte)
{
    return byte >= '0' && byte <= '9';
}

static inline bool is_blank(uint8_t byte)
{
    return byte == ' ' || byte == '\t';
}

/* From 0 to 15, or -1. */
int hex_digit(uint8_t byte);

/* Where `more` bytes can be written after those that are there, or NULL. It does not count them. */
uint8_t *buffer_reserve(Buffer *buffer, size_t more);
void buffer_add(Buffer *buffer, const void *bytes, size_t size);

Slice unescaped_text(Value value, Buffer *scratch);

/* The value without its escapes. It may lie in `scratch`, until that is next used. */
static inline Slice text_of(Value value, Buffer *scratch)
{
    return value.spelling == VERBATIM ? value.written : unescaped_text(value, scratch);
}

#endif
