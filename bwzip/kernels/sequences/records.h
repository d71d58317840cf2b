/* Splits the text of a FASTA or FASTQ file into its letters and its headers. */
#ifndef BWZIP_SEQUENCE_RECORDS_H
#define BWZIP_SEQUENCE_RECORDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What the next byte of the text belongs to. The last three are faults, which end the reading. */
typedef enum {
    BEFORE_RECORDS,
    BETWEEN_READS,
    IN_HEADER,
    AT_LINE_START,
    IN_LETTERS,
    IN_PLUS_LINE,
    IN_QUALITIES,
    NO_HEADER,
    NO_QUALITIES,
    WRONG_QUALITIES,
} Role;

/* All that is carried from one portion of the text to the next. */
typedef struct {
    Role role;
    bool is_fastq;
    int64_t owed_qualities; /* the letters of this read, less the qualities seen so far */
} Progress;

/* Where the next byte of each output goes. */
typedef struct {
    uint8_t *letters, *headers;
} Outputs;

/* Appends the letters without blanks, and an LF for each header that ends. Appends the headers
 * without their first byte, but with their LF. Each output needs room for `size` bytes. */
void split_records(const uint8_t *text, size_t size, Progress *progress, Outputs *outputs);

#endif
