/* The inverse BWT by words: the mirror of the sort by words, for any file that has long runs.
 *
 * A walk has just passed the start of a word when it has read a delimiter and then a byte that is
 * none, or stands at the start of a line. Call such a row a gate. The gates that follow the same
 * two bytes are adjoining rows, and stay so for as long as they go on with the same bytes. So one
 * step of LF serves every copy of a word at once, and the text is then put together from whole
 * words.
 *   1. Read a sample of the text with single steps, and choose the delimiters from it.
 *   2. Find the gates, and number them.
 *   3. Follow each group of gates to the ends of its words, and link each gate (word_links.c).
 *   4. Walk the links from every sample, copying a word at each step (word_walks.c).
 *
 * The file says nothing of words, so this choice changes only the time. Until pass 4 the run map is
 * left as it is, and the inverse by runs can take over.
 */
#include "inverse_words.h"

#include "sort/words/delimiters.h"

#define SMALLEST_TEXT (1 << 19)
#define TEXT_PER_SAMPLED_BYTE 384
#define LONGEST_SLICE 2048

/* The inverse by runs or by pairs may take as much. */
#define MEMORY_PER_BYTE 5

/* Costs are in tenths of a nanosecond, as fitted on logs and source. Only their ratios count. */
static const WordCosts WORD_COSTS = {.occurrence = 100, .word = 300, .node = 80};
#define RUN_INVERSE_STEP_COST 64
#define RUN_INVERSE_RUN_COST 280 /* beyond what a run costs by words */

/* Words without a link are walked with single steps, one at a time, which is slow. */
#define BYTES_PER_UNLINKED_BYTE 128

/* Tests reach words that are too long with short texts, and never run out of memory. */
#define FORCED_LONGEST_WORD 70
#define FORCED_MEMORY_PER_BYTE 256
#define FORCED_FIXED_MEMORY (1 << 18)

bool may_suit_words(const Head *head)
{
    return head->text_size >= SMALLEST_TEXT &&
           head->text_size / head->run_count >= LEAST_RUN_LENGTH_FOR_WORDS;
}

size_t word_inverse_memory(const Head *head, const char *forced_delimiters)
{
    return forced_delimiters
               ? (size_t)head->text_size * FORCED_MEMORY_PER_BYTE + FORCED_FIXED_MEMORY
               : (size_t)head->text_size * MEMORY_PER_BYTE;
}

/* The byte that the chooser of delimiters knows as symbol 0. */
static uint8_t mark_of(Order order)
{
    return byte_of(order, 0);
}

/* The sample at the start of the stretch that holds an offset. In line order stretches differ in
 * size, and picking them by number would overlook the long lines. */
static const Sample *stretch_at(const Head *head, const Sample *samples, uint32_t offset)
{
    for (uint32_t count = head->sample_count + 1; count > 1; count -= count / 2)
        samples += samples[count / 2].offset <= offset ? count / 2 : 0;
    return samples;
}

/* The slices are read side by side, so that their cache misses overlap. */
static void read_sample(const RunMap *map, const Sample *samples, uint32_t slice, uint8_t *symbols)
{
    const Head *head = map->head;
    Sample places[SAMPLE_SLICES];
    /* Text order reads backwards, so its walks start at the ends of stretches. */
    for (uint32_t i = 0; i < SAMPLE_SLICES; i++)
        places[i] =
            stretch_at(head, samples, slice_start(i, head->text_size))[head->order == TEXT_ORDER];
    for (uint32_t at = 0; at < slice; at++) {
        for (uint32_t i = 0; i < SAMPLE_SLICES; i++) {
            Step step = map->steps[span_at(map->cells, places[i].row)];
            symbols[i * slice + at] = symbol_of(head->order, (uint8_t)step.bytes);
            places[i].row += step.shift;
            if (head->order == LINE_ORDER && step.bytes == '\n')
                places[i].row = ++places[i].line % head->newlines;
        }
    }
}

static uint64_t cost_by_runs(const RunMap *map)
{
    return (uint64_t)map->head->text_size / map->stride * RUN_INVERSE_STEP_COST +
           (uint64_t)map->head->run_count * RUN_INVERSE_RUN_COST;
}

static bool sample_pays(const RunMap *map, const Sample *samples, Arena arena,
                        Delimiters *delimiters)
{
    const Head *head = map->head;
    uint32_t slice =
        smaller(head->text_size / TEXT_PER_SAMPLED_BYTE / SAMPLE_SLICES, LONGEST_SLICE);
    uint8_t *sample = arena_take(&arena, SAMPLE_SLICES, slice);
    if (!sample)
        return false;
    read_sample(map, samples, slice, sample);
    WordCounts counts;
    return choose_delimiters(sample, SAMPLE_SLICES * slice, mark_of(head->order), WORD_COSTS, arena,
                             delimiters, &counts) &&
           cost_of(counts, WORD_COSTS) * head->text_size / counts.symbols < cost_by_runs(map);
}

static void add_group(WordTable *table, uint32_t first_row, uint32_t count)
{
    table->groups[table->group_count++] = (Gates){first_row, table->gate_count};
    table->gate_count += count;
    table->groups[table->group_count] = (Gates){0, table->gate_count};
}

/* Steps from all the rows of one delimiter, and makes a group of those that each byte reaches. */
static void add_groups_after(WordTable *table, uint8_t symbol, uint32_t shifts[256])
{
    const RunMap *map = &table->map;
    const Head *head = map->head;
    uint32_t row = head->first_row[symbol], stop = row + head->totals[symbol];
    uint32_t counts[256] = {0}, stop_rows[256];
    for (uint32_t span = span_at(map->cells, row); row < stop; span++) {
        uint32_t next = smaller(map->starts[span + 1], stop);
        Step step = map->steps[span];
        if (row != head->primary_row) {
            counts[step.bytes] += next - row;
            stop_rows[step.bytes] = next + step.shift;
        }
        row = next;
    }
    for (int byte = 0; byte < 256; byte++) {
        if (counts[byte] && !table->gate_shifts[byte] &&
            !(head->order == LINE_ORDER && byte == '\n')) {
            uint32_t first_row = stop_rows[byte] - counts[byte];
            shifts[byte] = table->gate_count - first_row;
            add_group(table, first_row, counts[byte]);
        }
    }
}

static bool number_gates(WordTable *table, const Delimiters *delimiters, Arena *arena)
{
    const Head *head = table->map.head;
    uint32_t *shifts[256] = {NULL}, most_groups = 2;
    for (int symbol = 0; symbol < 256; symbol++) {
        if (head->totals[symbol] && is_delimiter(delimiters, (uint8_t)symbol)) {
            if (!(shifts[symbol] = arena_take(arena, 256, sizeof(uint32_t))))
                return false;
            most_groups += smaller(256, head->totals[symbol]);
        }
        table->gate_shifts[byte_of(head->order, (uint8_t)symbol)] = shifts[symbol];
    }
    if (!(table->groups = arena_take(arena, most_groups, sizeof(Gates))))
        return false;
    /* Line i starts in row i, and so has gate i. In text order this group is empty. */
    table->group_count = table->gate_count = 0;
    add_group(table, 0, head->order == LINE_ORDER ? head->newlines : 0);
    for (int symbol = 0; symbol < 256; symbol++) {
        if (shifts[symbol])
            add_groups_after(table, (uint8_t)symbol, shifts[symbol]);
    }
    return table->gate_count < ENDS_LINE;
}

bool prepare_words(WordTable *table, const Sample *samples, const char *forced_delimiters,
                   Arena arena)
{
    const Head *head = table->map.head;
    Delimiters delimiters;
    /* A sample can mislead, so the steps alone may cost no more than the runs would. */
    LinkLimits limits = {cost_by_runs(&table->map) / WORD_COSTS.node,
                         head->text_size / BYTES_PER_UNLINKED_BYTE, LONGEST_LINKED_WORD};
    if (forced_delimiters) {
        delimiters = delimiters_of(forced_delimiters, mark_of(head->order));
        limits = (LinkLimits){UINT64_MAX, UINT32_MAX, FORCED_LONGEST_WORD};
    } else if (!sample_pays(&table->map, samples, arena, &delimiters)) {
        return false;
    }
    return number_gates(table, &delimiters, &arena) && link_words(table, limits, arena);
}
