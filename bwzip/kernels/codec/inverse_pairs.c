/* The inverse BWT of text with short runs. A table of LF applied twice halves the cache misses,
 * and building it only streams through memory. The two bytes of a step are not stored: they start
 * the suffix that the step lands on, so its row tells them.
 */
#include "inverse.h"

#define GUIDE_BITS 15
#define FILL_SIZE 32
#define FILL_CHUNK 1024
#define NO_PAIR (1 << 16)

typedef struct {
    const Head *head;
    uint8_t *bwt; /* in the place of the text, until the walks overwrite it */
    uint8_t last_byte;
    uint32_t first_byte; /* of the suffixes whose runs are being added */
    uint32_t guide_shift;
    uint32_t pair_rows[257][256]; /* by second byte, then first: a count, and later the next row */
    struct {
        uint32_t stop_row;
        uint8_t bytes[2];
    } pairs[1 << 16];                /* those that occur, in row order */
    uint16_t guide[1 << GUIDE_BITS]; /* the first pair for each stretch of rows */
    uint32_t two_back[];
} PairTable;

static size_t memory_size(const Head *head, uint32_t stride)
{
    (void)stride;
    return sizeof(PairTable) + (head->text_size + 1) * sizeof(uint32_t);
}

static void begin(void *memory, const Head *head, uint32_t stride, uint8_t *text)
{
    (void)stride;
    PairTable *table = memory;
    table->head = head;
    table->bwt = text;
    table->first_byte = 0;
    memset(table->pair_rows, 0, sizeof table->pair_rows);
}

static void expand_runs(const PairTable *table, const RunList *runs)
{
    uint8_t *bwt = table->bwt;
    const uint32_t *starts = runs->starts, size = table->head->text_size;
    const uint8_t *bytes = runs->bytes;
    for (uint32_t i = 0, count = runs->count; i < count; i++) {
        uint32_t start = starts[i], length = starts[i + 1] - start;
        if (LIKELY(length <= FILL_SIZE && start + FILL_SIZE <= size))
            memset(bwt + start, bytes[i], FILL_SIZE);
        else
            memset(bwt + start, bytes[i], length);
    }
}

static void add_runs(void *memory, const RunList *runs)
{
    PairTable *table = memory;
    const Head *head = table->head;
    expand_runs(table, runs);
    /* Position 0 is the empty suffix, which makes no pair. */
    uint32_t position = larger(runs->starts[0], 1), run = 0;
    while (position < runs->starts[runs->count]) {
        uint32_t stop = row_position(head, head->first_row[table->first_byte + 1]);
        uint32_t *counts = table->pair_rows[table->first_byte];
        for (; run < runs->count && runs->starts[run + 1] <= stop; run++) {
            counts[runs->bytes[run]] += runs->starts[run + 1] - position;
            position = runs->starts[run + 1];
        }
        if (run < runs->count) {
            counts[runs->bytes[run]] += stop - position;
            position = stop;
            table->first_byte++;
        }
    }
}

static void list_pairs(PairTable *table)
{
    const Head *head = table->head;
    uint32_t count = 0;
    for (uint32_t first = 0; first < 256; first++) {
        /* The suffix of one byte comes before those of its pairs. */
        uint32_t row = head->first_row[first] + (first == table->last_byte);
        for (uint32_t second = 0; head->totals[first] && second < 256; second++) {
            uint32_t rows = table->pair_rows[second][first];
            table->pair_rows[second][first] = row;
            if (rows) {
                table->pairs[count].stop_row = row += rows;
                table->pairs[count].bytes[0] = (uint8_t)first;
                table->pairs[count++].bytes[1] = (uint8_t)second;
            }
        }
    }
    table->pairs[count - 1].stop_row = UINT32_MAX;
    table->guide_shift = bit_length(head->text_size >> GUIDE_BITS);
    for (uint32_t stretch = 0, pair = 0; stretch <= head->text_size >> table->guide_shift; stretch++) {
        while (table->pairs[pair].stop_row <= stretch << table->guide_shift)
            pair++;
        table->guide[stretch] = (uint16_t)pair;
    }
}

/* Two short loops over a chunk are faster than one that waits for two counters in a row. */
static void fill_rows(PairTable *table, uint32_t next_row[256], const uint8_t *bytes, uint32_t count,
                      uint32_t *two_back)
{
    const uint8_t *bwt = table->bwt;
    const uint32_t primary = table->head->primary_row;
    uint32_t *pair_rows = table->pair_rows[0];
    for (uint32_t first = 0; first < count; first += FILL_CHUNK) {
        uint32_t stop = smaller(count, first + FILL_CHUNK);
        for (uint32_t i = first; i < stop; i++) {
            uint32_t second = bytes[i], row = next_row[second]++;
            two_back[i] = UNLIKELY(row == primary) ? NO_PAIR : second << 8 | bwt[row - (row > primary)];
        }
        for (uint32_t i = first; i < stop; i++)
            two_back[i] = pair_rows[two_back[i]]++;
    }
}

static uint32_t finish(void *memory)
{
    PairTable *table = memory;
    uint32_t next_row[256], primary = table->head->primary_row, size = table->head->text_size;
    table->last_byte = table->bwt[0];
    list_pairs(table);
    memcpy(next_row, table->head->first_row, sizeof next_row);
    fill_rows(table, next_row, table->bwt, primary, table->two_back);
    table->two_back[primary] = 0;
    fill_rows(table, next_row, table->bwt + primary, size - primary, table->two_back + primary + 1);
    table->bwt[size - 1] = table->last_byte;
    return size % 2 ? table->head->first_row[table->last_byte] : 0;
}

static void walk(const void *memory, Walks *walks, uint32_t distance)
{
    const PairTable *table = memory;
    const uint32_t count = walks->count, shift = table->guide_shift;
    for (ptrdiff_t back = 2; back <= distance; back += 2) {
        for (uint32_t i = 0; i < count; i++) {
            uint32_t row = walks->rows[i] = table->two_back[walks->rows[i]];
            __builtin_prefetch(&table->two_back[row]);
            uint32_t pair = table->guide[row >> shift];
            while (UNLIKELY(table->pairs[pair].stop_row <= row))
                pair++;
            memcpy(walks->ends[i] - back, table->pairs[pair].bytes, 2);
        }
    }
}

const Inverse inverse_by_pairs = {memory_size, begin, add_runs, finish, walk};
