/* The automata that json_proof.c follows. They take only the commonest forms of JSON: an object
 * with no other inside it, at most one space before a key, and no escape in a key. */
#ifndef BWZIP_JSON_GRAMMAR_H
#define BWZIP_JSON_GRAMMAR_H

#include "branches.h"

/* Keys: from the start of a line, or from after a key's first quote, to the colon. */
enum { AT_LINE_START, AT_KEY };
enum { IS_KEY = FIRST_FINAL, IS_NO_KEY };
void fill_key_automaton(Automaton automaton);

/* Values: from the colon to the next key's first quote, or to the end of the line. The text of a
 * branch is the value alone. From AT_VALUE_TO_SKIP most strings end after their first byte, as
 * IS_SKIPPED, and may be taken up again from IN_STRING. */
enum { AT_VALUE, AT_VALUE_TO_SKIP, IN_STRING };
enum { IS_BEFORE_KEY = FIRST_FINAL, IS_LINE_END, IS_SKIPPED, IS_BROKEN };
void fill_value_automaton(Automaton automaton);

#endif
