#include "runlist.h"

#define SCAN_CHUNK 64

/* Written so that the compiler turns it into vector code. */
ALWAYS_INLINE uint32_t sum_runs_inline(const uint8_t *bytes, const uint32_t *starts, size_t count,
                                       uint8_t byte)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += (starts[i + 1] - starts[i]) & -(uint32_t)(bytes[i] == byte);
    return sum;
}

DISPATCHED(uint32_t, sum_runs,
           (const uint8_t *bytes, const uint32_t *starts, size_t count, uint8_t byte),
           (bytes, starts, count, byte))

uint32_t occ_in_runs(const RunList *runs, uint32_t run, uint32_t position, uint8_t byte)
{
    return sum_runs(runs->bytes, runs->starts, run, byte) +
           (runs->bytes[run] == byte ? position - runs->starts[run] : 0);
}

Status select_in_runs(const RunList *runs, uint8_t byte, uint32_t *skip, uint32_t *result)
{
    uint32_t run = 0, left = *skip;
    for (uint32_t count; run + SCAN_CHUNK < runs->count; run += SCAN_CHUNK, left -= count) {
        if ((count = sum_runs(runs->bytes + run, runs->starts + run, SCAN_CHUNK, byte)) > left)
            break;
    }
    for (; run < runs->count; run++) {
        uint32_t count = (runs->starts[run + 1] - runs->starts[run]) & -(runs->bytes[run] == byte);
        if (count > left) {
            *skip = left;
            *result = run;
            return OK;
        }
        left -= count;
    }
    return MALFORMED;
}
