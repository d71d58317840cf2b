/* The inverse BWT of repetitive text. LF adds the same amount all along a run, so a table with
 * an entry for each run, and a bit vector that finds the run, fit in the cache where a table with
 * an entry for each row would not.
 */
#include "inverse.h"

#define NARROW_ROWS (1u << 24)

typedef struct __attribute__((packed, aligned(4))) {
    uint64_t run_starts;
    uint32_t runs_before;
} Cell;

/* With narrow rows an entry is shift << 8 | byte. Otherwise the bytes have an array of their own. */
typedef struct {
    const Head *head;
    Cell *cells;
    uint32_t *entries;
    uint8_t *wide_bytes;
    uint32_t runs_added, next_row[256];
} RunTable;

/* One cell more than the BWT needs: a damaged walk may reach the position after it. */
static size_t cell_count(const Head *head)
{
    return head->text_size / 64 + 1;
}

static size_t memory_size(const Head *head)
{
    size_t entry_size = sizeof(uint32_t) + (head->text_size >= NARROW_ROWS);
    return sizeof(RunTable) + cell_count(head) * sizeof(Cell) + head->run_count * entry_size;
}

static void begin(void *memory, const Head *head, uint8_t *text)
{
    (void)text;
    RunTable *table = memory;
    table->head = head;
    table->cells = memset(table + 1, 0, cell_count(head) * sizeof(Cell));
    table->entries = (uint32_t *)(table->cells + cell_count(head));
    table->wide_bytes = head->text_size >= NARROW_ROWS ? (uint8_t *)(table->entries + head->run_count) : NULL;
    table->runs_added = 0;
    memcpy(table->next_row, head->first_row, sizeof table->next_row);
}

static void add_runs(void *memory, const RunList *runs)
{
    RunTable *table = memory;
    Cell *cells = table->cells;
    uint32_t *entries = table->entries + table->runs_added;
    bool wide = table->wide_bytes;
    for (uint32_t i = 0, count = runs->count; i < count; i++) {
        uint32_t start = runs->starts[i], byte = runs->bytes[i], shift = table->next_row[byte] - start;
        table->next_row[byte] += runs->starts[i + 1] - start;
        cells[start / 64].run_starts |= 1ull << start % 64;
        entries[i] = wide ? shift : shift << 8 | byte;
    }
    if (wide)
        memcpy(table->wide_bytes + table->runs_added, runs->bytes, runs->count);
    table->runs_added += runs->count;
}

static void finish(void *memory)
{
    RunTable *table = memory;
    uint32_t runs = 0;
    for (Cell *cell = table->cells; cell < table->cells + cell_count(table->head); cell++) {
        cell->runs_before = runs;
        runs += (uint32_t)__builtin_popcountll(cell->run_starts);
    }
}

/* Each step is two passes over the walks, and each pass prefetches for the other. */
ALWAYS_INLINE void take_steps(const RunTable *table, Walks *walks, uint32_t steps, bool wide)
{
    const Cell *cells = table->cells;
    const uint32_t *entries = table->entries, count = walks->count;
    const uint32_t primary = table->head->primary_row, last_row = table->head->text_size;
    uint32_t rows[MAX_WALKS], runs[MAX_WALKS];
    memcpy(rows, walks->rows, sizeof rows);
    for (ptrdiff_t back = 1; back <= steps; back++) {
        for (uint32_t i = 0; i < count; i++) {
            uint32_t position = rows[i] = rows[i] - (rows[i] > primary);
            const Cell *cell = &cells[position / 64];
            runs[i] = cell->runs_before + (uint32_t)__builtin_popcountll(cell->run_starts << (~position % 64)) - 1;
            __builtin_prefetch(&entries[runs[i]]);
            if (wide)
                __builtin_prefetch(&table->wide_bytes[runs[i]]);
        }
        for (uint32_t i = 0; i < count; i++) {
            uint32_t entry = entries[runs[i]];
            uint32_t row = wide ? rows[i] + entry : (rows[i] + (entry >> 8)) % NARROW_ROWS;
            rows[i] = smaller(row, last_row);
            __builtin_prefetch(&cells[row / 64]);
            walks->ends[i][-back] = wide ? table->wide_bytes[runs[i]] : (uint8_t)entry;
        }
    }
    memcpy(walks->rows, rows, sizeof rows);
}

TARGET_AVX2 static void walk_avx2(const RunTable *table, Walks *walks, uint32_t steps)
{
    if (table->wide_bytes)
        take_steps(table, walks, steps, true);
    else
        take_steps(table, walks, steps, false);
}

static void walk(const void *memory, Walks *walks, uint32_t steps)
{
    const RunTable *table = memory;
    if (cpu_has_avx2())
        walk_avx2(table, walks, steps);
    else
        take_steps(table, walks, steps, table->wide_bytes);
}

const Inverse inverse_by_runs = {memory_size, begin, add_runs, finish, walk};
