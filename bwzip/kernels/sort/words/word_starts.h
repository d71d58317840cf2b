/* Turns text into symbols, and finds where their words start. */
#ifndef BWZIP_WORD_STARTS_H
#define BWZIP_WORD_STARTS_H

#include "delimiters.h"
#include "word_sort.h"

/* list_word_starts() reads symbols and writes positions in steps of this many. */
#define STARTS_STEP 64

/* Writes `count` symbols of the task's sequence, beginning `skipped` symbols after its first mark.
 */
void read_symbols(const WordTask *task, uint32_t skipped, uint32_t count, uint8_t *symbols);

/* Lists the positions from `first` up to `stop` at which a word starts, and returns how many there
 * are. It looks at the symbol before `first` too. Both arrays need STARTS_STEP more elements than
 * these positions could fill. */
uint32_t list_word_starts(const Delimiters *delimiters, const uint8_t *symbols, uint32_t first,
                          uint32_t stop, uint32_t *starts);

#endif
