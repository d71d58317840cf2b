/* The inverse BWT of text with short runs. A table of LF applied twice halves the cache misses.
 * The two bytes of a step are not stored: they start the suffix that it lands on, so the row tells.
 *
 * Building the table only streams through memory. The runs of one byte land on consecutive rows,
 * so they take their entries from a queue of those rows' LF values, which is refilled from the
 * runs at that place. Runs are cut into slices of one vector, so neither loop branches on a length.
 */
#include "inverse.h"

#define SLICE 8          /* the most rows in a slice: one vector of LF values */
#define REFILL_SLICES 32 /* taken into a queue at once */
/* A refill may add to what is left of a slice, add the primary row, and write a slice too far. */
#define QUEUE_SIZE ((REFILL_SLICES + 3) * SLICE)
#define GUIDE_BITS 15
#define ENTRIES_AHEAD 512 /* of the table, between a prefetch and the write */

typedef uint32_t SliceRows __attribute__((vector_size(4 * SLICE), aligned(4), may_alias));

/* The LF values of the rows whose suffixes start with one byte, in order. */
typedef struct {
    uint32_t next_slice;    /* the first that has not been queued yet */
    uint32_t next_row[256]; /* where LF takes each byte's next occurrence from there on */
    uint32_t values[QUEUE_SIZE];
} Queue;

/* The rows that a step reaches by reading these two bytes, which end before `stop_row`. */
typedef struct {
    uint32_t stop_row;
    uint8_t bytes[2];        /* as they stand in the text */
    uint8_t size, ends_line; /* line order: a step ends at an LF */
} Pair;

typedef struct {
    const Head *head;
    uint8_t *slice_bytes; /* in the place of the text, until the walks overwrite it */
    uint8_t *slice_sizes; /* after `two_back`; both have room for a slice for each row */
    uint32_t slice_count;
    uint32_t primary_slice;          /* the one that follows the primary row */
    uint32_t queues_started;         /* whose first slices the runs so far have reached */
    uint32_t guide_shift;            /* turns a row into an index of `guide` */
    Queue queues[257];               /* the last only marks where the others end */
    Pair pairs[1 << 16];             /* those that occur, in row order */
    uint16_t guide[1 << GUIDE_BITS]; /* the first pair for each stretch of rows */
    uint32_t two_back[];             /* the row that two steps reach, by position */
} PairTable;

static size_t entry_count(const Head *head)
{
    return (size_t)head->column_size + SLICE;
}

static bool slices_fit_in_text(const Head *head)
{
    return head->column_size == head->text_size;
}

static size_t memory_size(const Head *head, uint32_t stride)
{
    (void)stride;
    size_t slices = (size_t)head->column_size * (slices_fit_in_text(head) ? 1 : 2);
    return sizeof(PairTable) + entry_count(head) * sizeof(uint32_t) + slices;
}

static void begin(void *memory, const Head *head, uint32_t stride, uint8_t *text)
{
    (void)stride;
    PairTable *table = memory;
    table->head = head;
    table->slice_sizes = (uint8_t *)(table->two_back + entry_count(head));
    table->slice_bytes = slices_fit_in_text(head) ? text : table->slice_sizes + head->column_size;
    table->slice_count = table->queues_started = 0;
    table->primary_slice = UINT32_MAX;
}

/* Slices also end where a queue starts, and at the primary row. This notes those that lie at
 * `position`, and returns the position of the next one. */
static uint32_t pass_marks(PairTable *table, uint32_t position, const uint32_t next_row[256])
{
    const Head *head = table->head;
    uint32_t next = UINT32_MAX;
    for (; table->queues_started <= 256; table->queues_started++, next = UINT32_MAX) {
        if ((next = row_position(head, head->first_row[table->queues_started])) > position)
            break;
        table->queues[table->queues_started].next_slice = table->slice_count;
        memcpy(table->queues[table->queues_started].next_row, next_row, 256 * sizeof *next_row);
    }
    if (position == head->primary_row)
        table->primary_slice = table->slice_count;
    return position < head->primary_row ? smaller(next, head->primary_row) : next;
}

ALWAYS_INLINE uint32_t add_slices(uint32_t next_row[256], uint8_t *bytes, uint8_t *sizes,
                                  uint32_t count, uint8_t byte, uint32_t length)
{
    next_row[byte] += length;
    for (; UNLIKELY(length > SLICE); length -= SLICE) {
        bytes[count] = byte;
        sizes[count++] = SLICE;
    }
    bytes[count] = byte;
    sizes[count] = (uint8_t)length;
    return count + 1;
}

static void add_runs(void *memory, const RunList *runs, uint32_t next_row[256])
{
    PairTable *table = memory;
    uint8_t *bytes = table->slice_bytes, *sizes = table->slice_sizes;
    const uint8_t *run_byte = runs->bytes;
    const uint32_t *run_stop = runs->starts + 1, *end = run_stop + runs->count;
    for (uint32_t position = runs->starts[0]; run_stop < end;) {
        uint32_t mark = pass_marks(table, position, next_row), count = table->slice_count;
        for (; run_stop < end && *run_stop <= mark; position = *run_stop++)
            count = add_slices(next_row, bytes, sizes, count, *run_byte++, *run_stop - position);
        if (run_stop < end && position < mark) {
            count = add_slices(next_row, bytes, sizes, count, *run_byte, mark - position);
            position = mark;
        }
        table->slice_count = count;
    }
}

/* A step reads `second`, and then `first`, which the row that it lands on starts with. */
static Pair pair_of(Order order, uint8_t first, uint8_t second, uint32_t stop_row)
{
    if (order == TEXT_ORDER)
        return (Pair){stop_row, {first, second}, 2, false};
    return (Pair){stop_row,
                  {byte_of(order, second), byte_of(order, first)},
                  second == LF_SYMBOL ? 1 : 2,
                  second == LF_SYMBOL || first == LF_SYMBOL};
}

/* The rows that one queue's values cover, for one byte before them, are the rows of a pair. */
static void list_pairs(PairTable *table)
{
    const Head *head = table->head;
    uint32_t count = 0;
    for (uint32_t first = 0; first < 256; first++) {
        for (uint32_t second = 0; head->totals[first] && second < 256; second++) {
            uint32_t stop_row = table->queues[second + 1].next_row[first];
            if (stop_row > table->queues[second].next_row[first])
                table->pairs[count++] =
                    pair_of(head->order, (uint8_t)first, (uint8_t)second, stop_row);
        }
    }
    table->pairs[count - 1].stop_row = UINT32_MAX;
    table->guide_shift = bit_length(trap_row(head) >> GUIDE_BITS);
    for (uint32_t stretch = 0, pair = 0; stretch <= trap_row(head) >> table->guide_shift;
         stretch++) {
        while (table->pairs[pair].stop_row <= stretch << table->guide_shift)
            pair++;
        table->guide[stretch] = (uint16_t)pair;
    }
}

ALWAYS_INLINE uint32_t *enqueue(const PairTable *table, Queue *queue, uint32_t *tail, uint32_t stop)
{
    const uint8_t *bytes = table->slice_bytes, *sizes = table->slice_sizes;
    for (size_t slice = queue->next_slice; slice < stop; slice++) {
        uint32_t size = sizes[slice], *next_row = &queue->next_row[bytes[slice]], row = *next_row;
        *next_row = row + size;
        *(SliceRows *)tail = row + (SliceRows){0, 1, 2, 3, 4, 5, 6, 7};
        tail += size;
    }
    queue->next_slice = stop;
    /* There are too many queues for the processor to see that each reads in order. */
    __builtin_prefetch(bytes + stop + REFILL_SLICES);
    __builtin_prefetch(sizes + stop + REFILL_SLICES);
    return tail;
}

/* Moves the fewer than SLICE values that are left to the front, and returns the new tail. */
ALWAYS_INLINE uint32_t *refill(const PairTable *table, uint8_t byte, Queue *queue,
                               const uint32_t *front, uint32_t *tail)
{
    const Head *head = table->head;
    uint32_t stop = smaller(queue->next_slice + REFILL_SLICES, table->slice_count);
    *(SliceRows *)queue->values = *(const SliceRows *)front;
    tail = queue->values + (tail - front);
    /* The primary row has no slice, but one row lands on it. */
    if (UNLIKELY(table->primary_slice - queue->next_slice < REFILL_SLICES) &&
        head->primary_row - head->first_row[byte] < head->totals[byte]) {
        tail = enqueue(table, queue, tail, table->primary_slice);
        *tail++ = trap_row(head);
    }
    return enqueue(table, queue, tail, stop);
}

ALWAYS_INLINE void fill_inline(PairTable *table)
{
    uint32_t *fronts[256], *tails[256], *entry = table->two_back;
    for (int byte = 0; byte < 256; byte++)
        fronts[byte] = tails[byte] = table->queues[byte].values;
    const uint8_t *bytes = table->slice_bytes, *sizes = table->slice_sizes;
    for (size_t slice = 0, count = table->slice_count; slice < count; slice++) {
        uint8_t byte = bytes[slice], size = sizes[slice];
        uint32_t *front = fronts[byte];
        if (UNLIKELY(front + size > tails[byte])) {
            tails[byte] = refill(table, byte, &table->queues[byte], front, tails[byte]);
            front = table->queues[byte].values;
        }
        fronts[byte] = front + size;
        *(SliceRows *)entry = *(const SliceRows *)front;
        entry += size;
        __builtin_prefetch(entry + ENTRIES_AHEAD, 1);
    }
    *entry = trap_row(table->head); /* A walk that has fallen into the trap stays there. */
}

DISPATCHED(void, fill, (PairTable * table), (table))

static uint32_t finish(void *memory)
{
    PairTable *table = memory;
    uint32_t size = table->head->column_size;
    uint8_t last_byte = table->slice_bytes[0];
    pass_marks(table, size, table->head->first_row + 1);
    list_pairs(table);
    fill(table);
    table->slice_bytes[size - 1] = last_byte;
    return size % 2 ? table->head->first_row[last_byte] : 0;
}

ALWAYS_INLINE const Pair *pair_at(const PairTable *table, uint32_t guide_shift, uint32_t row)
{
    const Pair *pair = &table->pairs[table->guide[row >> guide_shift]];
    while (UNLIKELY(pair->stop_row <= row))
        pair++;
    return pair;
}

/* Invariant: walk i has written the `back - 2` bytes before ends[i], and rows[i] is the row of the
 * suffix that starts at the first of them. */
static void walk(const void *memory, Walks *walks, uint32_t distance)
{
    const PairTable *table = memory;
    const uint32_t count = walks->count, shift = table->guide_shift,
                   primary = table->head->primary_row;
    const uint32_t trap = trap_row(table->head);
    for (ptrdiff_t back = 2; back <= distance; back += 2) {
        for (uint32_t i = 0; i < count; i++) {
            uint32_t row = UNLIKELY(walks->rows[i] == primary) ? trap : walks->rows[i];
            walks->rows[i] = row = table->two_back[row - (row > primary)];
            __builtin_prefetch(&table->two_back[row - (row > primary)]);
            memcpy(walks->ends[i] - back, pair_at(table, shift, row)->bytes, 2);
        }
    }
}

/* Invariant: each walk has written its line up to some byte, and its row is that of this prefix. */
static void walk_lines(const void *memory, LineWalks *walks)
{
    const PairTable *table = memory;
    const uint32_t shift = table->guide_shift;
    uint8_t *text = walks->text;
    while (walks->count) {
        for (uint32_t lane = walks->count; lane-- > 0;) {
            uint32_t row = table->two_back[walks->walks[lane].row];
            const Pair *pair = pair_at(table, shift, row);
            LineStep step = {row, pair->bytes[0] | (uint32_t)pair->bytes[1] << 8, pair->size,
                             pair->ends_line};
            __builtin_prefetch(&table->two_back[line_walks_step(walks, text, lane, step, 2)]);
        }
    }
}

const Inverse inverse_by_pairs = {memory_size, begin, add_runs, finish, walk, walk_lines};
