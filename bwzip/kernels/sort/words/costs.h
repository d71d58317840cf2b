/* What the sort by words costs, and when it hands a block over to SA-IS.
 *
 * Costs are in sixteenths of the time that SA-IS takes for a byte. They were fitted on logs, source
 * and prose. They choose only how a block is sorted, never what is written.
 */
#ifndef BWZIP_WORD_COSTS_H
#define BWZIP_WORD_COSTS_H

#include "delimiters.h"

enum {
    SAIS_BYTE_COST = 16,

    /* Budgets that keep the worst texts linear. Real texts use a small part of them. */
    PROBES_PER_WORD = 4,    /* slots of the dictionary that hold another word */
    BYTES_PER_DEEP_KEY = 4, /* bytes of text for each key that is read to part nodes that tie */
};

static const WordCosts SORT_COSTS = {.occurrence = 36, .word = 96, .node = 22};

static inline bool words_pay(WordCounts counts)
{
    return cost_of(counts, SORT_COSTS) < counts.symbols * SAIS_BYTE_COST;
}

#endif
