/* Picks out, from a chunk of rows, the suffixes that induce another. The induction itself then has
 * no branch to mispredict, and prefetches only what it will read.
 *
 * A chunk is `count` rows from `row` on, going in the direction `step`: 1 or -1.
 */
#ifndef BWZIP_SAIS_PICK_H
#define BWZIP_SAIS_PICK_H

#include "sais_level.h"

#define CHUNK 1024

/* Entries past `count` are stale but valid positions, so they can be prefetched unchecked. */
typedef struct {
    int32_t positions[CHUNK + 2 * AHEAD]; /* of the suffixes to be induced */
    union {
        uint8_t bytes[CHUNK + 8];     /* that those start with */
        int32_t distances[CHUNK + 8]; /* of the inducing rows from the chunk's first */
    };
} Picks;

/* Going up, the rows whose byte is at least `bound` induce; going down, those whose byte is at most
 * that. Suffix 0 never does. Returns the number picked. */
int32_t sais_pick_bytes(const Level *level, int32_t row, int32_t count, int step, uint8_t bound,
                        Picks *picks);

/* Going up, positive entries induce; going down, complemented ones. */
int32_t sais_pick_names(const Level *level, int32_t row, int32_t count, int step, Picks *picks);

#endif
