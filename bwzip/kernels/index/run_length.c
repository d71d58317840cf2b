/* Makinen and Navarro's run-length structure, whose size follows the number of runs.
 *
 * It keeps the symbol of each run (their S), where the runs start (B), and where they would start
 * if they were stably sorted by symbol (B'). In that order the runs of one symbol lie end to end,
 * so a select gives the total length of its first so many.
 */
#include "sparse.h"

typedef struct {
    Sequence base;
    Sequence *heads;       /* the symbol of each run */
    Sparse *starts;        /* a one where each run starts */
    Sparse *sorted_starts; /* the same for the sorted runs, and a one at the very end */
    /* For each symbol, the runs and the positions of all smaller symbols. */
    uint32_t smaller_runs[BYTE_VALUES], smaller_symbols[BYTE_VALUES];
} RunLength;

/* The total length of the first `run_count` runs of `symbol`. */
ALWAYS_INLINE uint64_t length_of_runs(const RunLength *runs, unsigned symbol, uint64_t run_count)
{
    return sparse_select(runs->sorted_starts, runs->smaller_runs[symbol] + run_count) -
           runs->smaller_symbols[symbol];
}

/* A rank is the length of the symbol's runs before the position's own run, and the part of that run
 * before the position if it has the same symbol. */
ALWAYS_INLINE void probe_inline(const Sequence *self, Probe *probes, size_t count, bool reads)
{
    const RunLength *runs = (const RunLength *)self;
    Probe heads[BATCH], earlier[BATCH];
    uint64_t run_of[BATCH];
    if (self->length == 0 || count == 0)
        return;
    for (size_t i = 0; i < count; i++) {
        unsigned starts_here;
        run_of[i] = sparse_rank(runs->starts, probes[i].position, &starts_here) + starts_here - 1;
        heads[i] = earlier[i] = (Probe){run_of[i], probes[i].symbol};
    }
    runs->heads->type->access(runs->heads, heads, count);
    if (!reads)
        runs->heads->type->rank(runs->heads, earlier, count);
    for (size_t i = 0; i < count; i++) {
        Probe before = reads ? heads[i] : earlier[i];
        uint64_t rank = length_of_runs(runs, before.symbol, before.position);
        if (heads[i].symbol == before.symbol)
            rank += probes[i].position - sparse_select(runs->starts, run_of[i]);
        probes[i] = (Probe){rank, before.symbol};
    }
}
DISPATCHED(void, probe, (const Sequence *self, Probe *probes, size_t count, bool reads),
           (self, probes, count, reads))
RANK_AND_ACCESS(probe)

static void release(Sequence *self)
{
    RunLength *runs = (RunLength *)self;
    sequence_free(runs->heads);
    sequence_free((Sequence *)runs->starts);
    sequence_free((Sequence *)runs->sorted_starts);
    pages_free(runs);
}

static const SequenceType RUN_LENGTH = {rank, access, NULL, release};

static bool starts_run(const uint8_t *symbols, size_t at)
{
    return at == 0 || symbols[at] != symbols[at - 1];
}

/* Fills in the two tables of smaller things, and returns the number of runs. */
static size_t count_runs(RunLength *runs, const uint8_t *symbols)
{
    uint32_t run_counts[BYTE_VALUES] = {0}, counts[BYTE_VALUES] = {0}, run_total = 0, total = 0;
    for (size_t at = 0; at < runs->base.length; at++) {
        run_counts[symbols[at]] += starts_run(symbols, at);
        counts[symbols[at]]++;
    }
    for (unsigned symbol = 0; symbol < BYTE_VALUES; symbol++) {
        runs->smaller_runs[symbol] = run_total;
        runs->smaller_symbols[symbol] = total;
        run_total += run_counts[symbol];
        total += counts[symbol];
    }
    return run_total;
}

static bool build(RunLength *runs, const uint8_t *symbols)
{
    size_t length = runs->base.length, run_count = count_runs(runs, symbols);
    runs->starts = sparse_begin(length, run_count);
    runs->sorted_starts = sparse_begin(length + 1, run_count + 1);
    uint8_t *heads = NULL;
    if (!runs->starts || !runs->sorted_starts || !(heads = pages_alloc(run_count)))
        return false;

    uint32_t next_run[BYTE_VALUES], next_start[BYTE_VALUES];
    memcpy(next_run, runs->smaller_runs, sizeof next_run);
    memcpy(next_start, runs->smaller_symbols, sizeof next_start);
    for (size_t at = 0, run = 0; at < length; at++) {
        uint8_t symbol = symbols[at];
        if (starts_run(symbols, at)) {
            heads[run] = symbol;
            sparse_set(runs->starts, run++, at);
            sparse_set(runs->sorted_starts, next_run[symbol]++, next_start[symbol]);
        }
        next_start[symbol]++;
    }
    sparse_set(runs->sorted_starts, run_count, length);
    runs->heads = wavelet_new(heads, run_count);
    pages_free(heads);
    return runs->heads && sparse_finish(runs->starts) && sparse_finish(runs->sorted_starts);
}

Sequence *run_length_new(const uint8_t *symbols, size_t length)
{
    RunLength *runs = allocate(1, sizeof *runs, NULL);
    if (!runs)
        return NULL;
    runs->base = (Sequence){&RUN_LENGTH, length, sizeof *runs};
    if (!build(runs, symbols)) {
        release(&runs->base);
        return NULL;
    }
    runs->base.nbytes +=
        runs->heads->nbytes + runs->starts->base.nbytes + runs->sorted_starts->base.nbytes;
    return &runs->base;
}
