/* The inverse BWT of repetitive text. LF adds the same amount to every row of a run, so a table
 * with an entry for each run, and a bit vector that finds the run, fit in the cache where a table
 * with an entry for each row would not.
 *
 * LF applied twice is again such a map, over at most twice as many spans of rows and in practice
 * far fewer. Squaring the map costs a step for each span, and saves one for every other byte.
 */
#include "inverse.h"
#include "run_map.h"

/* Every row has a span, the primary row and the trap too, so no step needs a check. */
typedef struct {
    uint32_t count;
    uint32_t *starts; /* only for single steps, or if the map will be squared */
    Step *spans;
} Map;

typedef struct {
    const Head *head;
    uint8_t *text;
    uint32_t stride;                 /* bytes that a step reads once the map has been squared */
    SpanStarts *cells, *spare_cells; /* each has cell_count() elements */
    Map map, spare; /* squaring writes the spares, and then the two change places */
    bool is_sealed; /* the map of single steps has its trap, and its cells are counted */
} RunTable;

static size_t cell_count(const Head *head)
{
    return span_starts_count(trap_row(head));
}

/* The spans that are no runs: the primary row, the second half of the run that it splits, and the
 * trap. One more element of `starts` ends the last span. */
#define EXTRA_SPANS 4

/* A squaring at most doubles the spans. The count is even, which keeps what follows aligned. */
static size_t max_spans(const Head *head, uint32_t stride)
{
    return ((size_t)head->run_count + EXTRA_SPANS + 1) / 2 * 2 * stride;
}

/* The two maps take turns, and the last turn needs no starts unless it is the only one. */
static size_t map_size(const Head *head, uint32_t stride, bool last)
{
    if (stride == 1)
        return last ? max_spans(head, 1) * (sizeof(Step) + sizeof(uint32_t)) : 0;
    return last ? max_spans(head, stride) * sizeof(Step)
                : max_spans(head, stride / 2) * (sizeof(Step) + sizeof(uint32_t));
}

static size_t memory_size(const Head *head, uint32_t stride)
{
    return sizeof(RunTable) + map_size(head, stride, true) + map_size(head, stride, false) +
           2 * cell_count(head) * sizeof(SpanStarts);
}

static Map empty_map(const RunTable *table, void *memory, uint32_t stride)
{
    Step *spans = memory;
    return (Map){0,
                 stride == 1 || stride < table->stride
                     ? (uint32_t *)(spans + max_spans(table->head, stride))
                     : NULL,
                 spans};
}

/* The memory holds the table, two sets of cells and two maps. The map of single steps comes first,
 * so all that follows it is free until it is squared. */
static void begin(void *memory, const Head *head, uint32_t stride, uint8_t *text)
{
    RunTable *table = memory;
    *table = (RunTable){.head = head, .text = text, .stride = stride};
    table->cells = memset(table + 1, 0, cell_count(head) * sizeof(SpanStarts));
    table->spare_cells = table->cells + cell_count(head);
    uint8_t *first = (uint8_t *)(table->spare_cells + cell_count(head));
    table->map = empty_map(table, first, 1);
    table->spare.spans = (Step *)(first + map_size(head, stride, stride != 2));
}

ALWAYS_INLINE void add_span(Map *map, SpanStarts *cells, uint32_t row, uint32_t shift,
                            uint32_t bytes)
{
    mark_span_start(cells, row);
    if (map->starts)
        map->starts[map->count] = row;
    map->spans[map->count++] = (Step){shift, bytes};
}

static void add_runs(void *memory, const RunList *runs, uint32_t next_row[256])
{
    RunTable *table = memory;
    Map map = table->map;
    const uint32_t primary = table->head->primary_row;
    const Order order = table->head->order;
    for (uint32_t i = 0, count = runs->count; i < count; i++) {
        uint32_t start = runs->starts[i], stop = runs->starts[i + 1], byte = runs->bytes[i];
        uint32_t row = start + (start >= primary), shift = next_row[byte] - row;
        next_row[byte] += stop - start;
        add_span(&map, table->cells, row, shift, byte_of(order, (uint8_t)byte));
        if (UNLIKELY(start < primary && primary <= stop)) {
            add_span(&map, table->cells, primary, trap_row(table->head) - primary, 0);
            if (primary < stop)
                add_span(&map, table->cells, primary + 1, shift - 1, byte);
        }
    }
    table->map = map;
}

/* The top bit of the first byte that is an LF, and maybe of later ones; 0 if there is none. */
ALWAYS_INLINE uint32_t find_lf(uint32_t bytes)
{
    uint32_t zero_if_lf = bytes ^ 0x01010101u * '\n';
    return (zero_if_lf - 0x01010101u) & ~zero_if_lf & 0x80808080u;
}

/* Each span lands on some rows, and is split where other spans start among those. In line order a
 * span that has reached an LF stays as it is.
 * Invariant: `to` takes two steps of `from` for every row before `row`, and `next` is the span
 * of `from` on which `row` lands. */
ALWAYS_INLINE void square(RunTable *table, uint32_t stride, Order order)
{
    const Map from = table->map;
    const SpanStarts *cells = table->cells;
    Map to = empty_map(table, table->spare.spans, 2 * stride);
    SpanStarts *new_cells =
        memset(table->spare_cells, 0, cell_count(table->head) * sizeof(SpanStarts));
    from.starts[from.count] = trap_row(table->head) + 1;
    for (uint32_t i = 0; i < from.count; i++) {
        Step first = from.spans[i];
        if (order == LINE_ORDER && find_lf(first.bytes)) {
            add_span(&to, new_cells, from.starts[i], first.shift, first.bytes);
            continue;
        }
        uint32_t row = from.starts[i], stop = from.starts[i + 1],
                 next = span_at(cells, row + first.shift);
        do {
            Step second = from.spans[next++];
            add_span(&to, new_cells, row, first.shift + second.shift,
                     order == TEXT_ORDER ? first.bytes << 8 * stride | second.bytes
                                         : second.bytes << 8 * stride | first.bytes);
            row = from.starts[next] - first.shift;
        } while (row < stop);
    }
    table->spare_cells = table->cells;
    table->cells = new_cells;
    table->spare = from;
    table->map = to;
}

ALWAYS_INLINE void seal_inline(RunTable *table)
{
    if (table->is_sealed)
        return;
    add_span(&table->map, table->cells, trap_row(table->head), 0, 0);
    count_span_starts(table->cells, cell_count(table->head));
    table->is_sealed = true;
}

DISPATCHED(void, seal, (RunTable * table), (table))

RunMap run_map_in(void *memory, size_t size, Arena *spare)
{
    RunTable *table = memory;
    seal(table);
    Map map = table->map;
    map.starts[map.count] = trap_row(table->head) + 1;
    *spare = (Arena){(uint8_t *)(map.starts + map.count + 1), (uint8_t *)memory + size};
    return (RunMap){table->head, table->cells, map.starts, map.spans, table->stride};
}

ALWAYS_INLINE uint32_t finish_inline(void *memory)
{
    RunTable *table = memory;
    const Order order = table->head->order;
    uint32_t row = 0, size = order == TEXT_ORDER ? table->head->text_size : 0;
    seal(table);
    for (uint32_t offset = size; offset % table->stride; offset--) {
        Step span = table->map.spans[span_at(table->cells, row)];
        table->text[offset - 1] = (uint8_t)span.bytes;
        row += span.shift;
    }
    for (uint32_t stride = 1; stride < table->stride; stride *= 2) {
        if (order == TEXT_ORDER)
            square(table, stride, TEXT_ORDER);
        else
            square(table, stride, LINE_ORDER);
        count_span_starts(table->cells, cell_count(table->head));
    }
    return row;
}

DISPATCHED(uint32_t, finish, (void *memory), (memory))

/* Each step is two passes over the walks, and each pass prefetches for the other.
 * Invariant: walk i has written the `back - stride` bytes before ends[i], and rows[i] is the row
 * of the suffix that starts at the first of them. */
ALWAYS_INLINE void take_steps(const RunTable *table, Walks *walks, uint32_t distance,
                              uint32_t stride)
{
    const SpanStarts *cells = table->cells;
    const Step *spans = table->map.spans, *found[MAX_WALKS];
    const size_t count = walks->count;
    for (ptrdiff_t back = stride; back <= distance; back += stride) {
        for (size_t i = 0; i < count; i++)
            __builtin_prefetch(found[i] = &spans[span_at(cells, walks->rows[i])]);
        for (size_t i = 0; i < count; i++) {
            uint32_t row = walks->rows[i] += found[i]->shift, bytes = TO_LE32(found[i]->bytes);
            prefetch_span_at(cells, row);
            memcpy(walks->ends[i] - back, &bytes, stride);
        }
    }
}

ALWAYS_INLINE void walk_inline(const RunTable *table, Walks *walks, uint32_t distance)
{
    if (table->stride == 4)
        take_steps(table, walks, distance, 4);
    else if (table->stride == 2)
        take_steps(table, walks, distance, 2);
    else
        take_steps(table, walks, distance, 1);
}

DISPATCHED(void, walk, (const void *table, Walks *walks, uint32_t distance),
           (table, walks, distance))

/* Invariant: each of the first `count` walks has written its line up to some byte, and its row is
 * that of the line's start up to that byte. */
ALWAYS_INLINE void take_line_steps(const RunTable *table, LineWalks *walks, uint32_t stride)
{
    const SpanStarts *cells = table->cells;
    const Step *spans = table->map.spans, *found[MAX_WALKS];
    uint8_t *text = walks->text;
    for (uint32_t count; (count = walks->count);) {
        for (uint32_t lane = 0; lane < count; lane++)
            __builtin_prefetch(found[lane] = &spans[span_at(cells, walks->walks[lane].row)]);
        /* Downwards, so that a walk which changes its lane has had its step. */
        for (uint32_t lane = count; lane-- > 0;) {
            Step span = *found[lane];
            uint32_t lf = find_lf(span.bytes);
            uint32_t size = (uint32_t)__builtin_ctz(lf | 1u << (8 * stride - 1)) / 8 + 1;
            LineStep step = {walks->walks[lane].row + span.shift, span.bytes, size, lf != 0};
            uint32_t row = line_walks_step(walks, text, lane, step, stride);
            prefetch_span_at(cells, row);
        }
    }
}

ALWAYS_INLINE void walk_lines_inline(const RunTable *table, LineWalks *walks)
{
    if (table->stride == 4)
        take_line_steps(table, walks, 4);
    else if (table->stride == 2)
        take_line_steps(table, walks, 2);
    else
        take_line_steps(table, walks, 1);
}

DISPATCHED(void, walk_lines, (const void *table, LineWalks *walks), (table, walks))

const Inverse inverse_by_runs = {memory_size, begin, add_runs, finish, walk, walk_lines};
