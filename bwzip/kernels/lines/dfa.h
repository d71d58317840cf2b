/* Runs a program over the characters of a text, with a table of states that is built as it goes.
 *
 * It is a fast path. It gives up where the table, or the work for each byte, would grow large.
 * ../_lines.pyi describes the program. */
#ifndef BWZIP_DFA_H
#define BWZIP_DFA_H

#include "charmap.h"

/* TAKE reads a character of the set `argument`. FORK goes on at `argument` and, less gladly, at
 * `next`. TEST passes if `argument` has the bit for the kinds of character on both sides. */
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
    uint32_t size;          /* the number of instructions */
    uint32_t class_count;
    bool utf8;       /* if not, each byte is a character */
    bool longest;    /* POSIX takes the longest match, and Perl the first that is preferred */
    CharMap classes; /* from a character to its class: those that no set tells apart */
} Program;

/* The text is whole lines. Both return false if they give up. */
bool dfa_select(const Program *program, Text text, Offsets *out);
bool dfa_spans(const Program *program, Text text, Batch batch, Offsets *out);

#endif
