#include "runlist.h"

/* An occurrence is looked for in strides of so many runs, then in short ones, then run by run. */
#define SCAN_CHUNK 256
#define LAST_CHUNK 16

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

#ifdef TARGET_WIDE
#include "x86/runlist.h"
#endif

uint32_t count_in_runs(const RunList *runs, uint32_t first, uint32_t stop, uint8_t byte)
{
#ifdef TARGET_WIDE
    if (cpu_has_wide_vectors)
        return sum_runs_wide(runs->bytes + first, runs->starts + first, stop - first, byte);
#endif
    return sum_runs(runs->bytes + first, runs->starts + first, stop - first, byte);
}

uint32_t occ_in_runs(const RunList *runs, uint32_t run, uint32_t position, uint8_t byte)
{
    return count_in_runs(runs, 0, run, byte) +
           (runs->bytes[run] == byte ? position - runs->starts[run] : 0);
}

Status select_in_runs(const RunList *runs, uint8_t byte, uint32_t total, uint32_t *skip,
                      uint32_t *result)
{
    /* `left` occurrences lie between `run` and the one that is wanted. */
    uint32_t run = 0, stop = runs->count, left = *skip;
    if (left > total / 2) { /* It is in the later half, so the strides go back from the end. */
        for (uint32_t after = 0; stop >= SCAN_CHUNK; stop -= SCAN_CHUNK) {
            after += count_in_runs(runs, stop - SCAN_CHUNK, stop, byte);
            if (after >= total - *skip) {
                run = stop - SCAN_CHUNK;
                left = after - (total - *skip);
                break;
            }
        }
    }
    for (uint32_t chunk = SCAN_CHUNK; chunk >= LAST_CHUNK; chunk /= SCAN_CHUNK / LAST_CHUNK) {
        for (uint32_t count; run + chunk < stop; run += chunk, left -= count) {
            if ((count = count_in_runs(runs, run, run + chunk, byte)) > left)
                break;
        }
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
