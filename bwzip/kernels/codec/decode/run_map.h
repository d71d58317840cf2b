/* LF as a table with an entry for each run. inverse_runs.c builds it, and the inverse by words
 * reads it too. */
#ifndef BWZIP_RUN_MAP_H
#define BWZIP_RUN_MAP_H

#include "arena.h"
#include "codec/base/span_starts.h"
#include "codec/body/head.h"

/* What a step does from any row of a span: adjoining rows that all read the same bytes. */
typedef struct {
    uint32_t shift; /* added to the row */
    uint32_t bytes; /* as they stand in the text, the earliest lowest */
} Step;

/* Steps of one byte. Every row has a span, the primary row and the trap too. */
typedef struct {
    const Head *head;
    const SpanStarts *cells; /* tell the span of a row */
    const uint32_t *starts;  /* the first row of each span, and then the end of the last */
    const Step *steps;
    uint32_t stride; /* the bytes that a step would read if the inverse by runs went on */
} RunMap;

/* The map in the memory of `inverse_by_runs`, once all runs have been added.
 * The rest of those `size` bytes is lent as `spare`, until `finish` is called. */
RunMap run_map_in(void *memory, size_t size, Arena *spare);

#endif
