/* Runs a program over the characters of a text, with a table of states that is built as it goes.
 *
 * It is a fast path. It gives up where the table, or the work for each byte, would grow large.
 * ../_lines.pyi describes the program. */
#ifndef BWZIP_DFA_H
#define BWZIP_DFA_H

#include "charmap.h"

enum { TAKE, FORK, TEST, MATCH, OPERATIONS };
enum { LINE_EDGE, WORD_CHARACTER, OTHER_CHARACTER, KINDS };

typedef struct {
    uint32_t operation, argument, next;
} Instruction;

/* Class 0 is the end of a line. The last instruction is the first to run. */
typedef struct {
    const Instruction *instructions;
    const uint8_t *members; /* for each set, whether each class is in it */
    const uint8_t *kinds;   /* of each class */
    uint32_t size, class_count;
    bool utf8, longest;
    CharMap classes;
} Program;

/* The text is whole lines. Both return false if they give up. */
bool dfa_select(const Program *program, Text text, Offsets *out);
bool dfa_spans(const Program *program, Text text, Batch batch, Offsets *out);

#endif
