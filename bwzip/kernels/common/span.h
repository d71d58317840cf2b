/* Ranges of a text, as the kernels and Python hand them to each other. */
#ifndef BWZIP_SPAN_H
#define BWZIP_SPAN_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    int64_t start, stop;
} Span;

typedef struct {
    const Span *at;
    size_t count;
} Spans;

#endif
