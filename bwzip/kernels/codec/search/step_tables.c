/* Sets a stepper up. The passes, from the rarest to the most frequent:
 *   1. For a question: share out the workspace, and list the buckets and their entries.
 *   2. For a direction: list the segments, which say which bucket has the step from a row.
 *   3. For a busy bucket: build its table.
 */
#include "step_tables.h"

#include <assert.h>

/* A decoded run is its start and its symbol. Decoding a block takes as much for each byte. */
#define RUN_BYTES (sizeof(uint32_t) + 1)

/* However little memory decoding would take, tables may have this much. */
#define MIN_TABLE_ROOM ((size_t)8 << 20)

/* The ruler gets this many hints for each segment, up to a number that stays cached. */
#define HINTS_PER_SEGMENT 4
#define MAX_HINTS (1u << 14)

/* Walks are a crowd if they have this many bytes to pass for each bucket. */
#define CROWD_BYTES 128

/* With more than one line to walk for each so many buckets, most of them are visited again. */
#define BUCKETS_PER_LONE_LINE 32

#define ALIGNMENT 8
#define CACHE_LINE 64

static size_t aligned(size_t size)
{
    return (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

/* Hands out the next part of a stretch of memory, which is known to have room for it. */
static void *take(uint8_t **next, size_t size)
{
    void *taken = *next;
    *next += aligned(size);
    return taken;
}

/* Runs and tables are written to memory that has long left the cache, and in no simple order. */
static void prefetch_for_writing(const void *memory, size_t size)
{
    for (size_t at = 0; at < size; at += CACHE_LINE)
        __builtin_prefetch((const uint8_t *)memory + at, 1);
}

/* ---- For a question ---- */

/* Fills in a bucket's entries. `rows` holds where each symbol's next occurrence leads, and is moved
 * past the bucket. `after` is Occ at the end of its superbucket, from which follow the counts that
 * a superbucket's last bucket does not store. */
static Status list_entries(Stepper *stepper, const Bucket *bucket, uint32_t *rows,
                           const uint32_t *after)
{
    const Snapshot *snapshot = bucket->snapshot;
    const BucketStart *start = bucket_start(bucket);
    bool last = bucket->member + 1 == snapshot->bucket_count;
    uint32_t length = 0, entry = bucket->entry;
    for (uint32_t i = start->entry; i < start[1].entry; i++, entry++) {
        uint8_t symbol = snapshot->bytes[i];
        uint32_t stop = stepper->head->first_row[symbol] + after[symbol];
        uint32_t count = last ? stop - rows[symbol] : snapshot->counts[i];
        if (rows[symbol] >= stop || count > stop - rows[symbol])
            return MALFORMED;
        stepper->entry_rows[entry] = rows[symbol];
        stepper->entry_counts[entry] = count;
        rows[symbol] += count;
        length += count;
    }
    return length == start[1].position - start->position ? OK : MALFORMED;
}

/* On success the entries' rows tile those of each symbol, since their counts add up to the
 * column's size and none passes its symbol's total. */
static Status list_buckets(Stepper *stepper)
{
    const Head *head = stepper->head;
    uint32_t rows[256], entry = 0;
    memcpy(rows, head->first_row, sizeof rows);
    Bucket *bucket = stepper->buckets;
    for (uint32_t number = 0; number < head->superbucket_count; number++) {
        const Snapshot *snapshot, *next = NULL;
        TRY(index_snapshot(stepper->index, number, &snapshot));
        if (number + 1 < head->superbucket_count)
            TRY(index_snapshot(stepper->index, number + 1, &next));
        for (uint32_t member = 0; member < snapshot->bucket_count; member++, bucket++) {
            *bucket = (Bucket){.snapshot = snapshot, .member = member, .entry = entry};
            TRY(list_entries(stepper, bucket, rows, next ? next->occ : head->totals));
            entry += snapshot->starts[member + 1].entry - snapshot->starts[member].entry;
        }
    }
    return OK;
}

/* Enough for every bucket's runs. Each bucket has one start more than runs, and two arrays that may
 * need padding. */
static size_t room_for_runs(const Head *head)
{
    return aligned(head->run_count * RUN_BYTES +
                   head->bucket_count * (sizeof(uint32_t) + 2 * ALIGNMENT));
}

/* Enough for every bucket's table, if that stays within what decoding the block would take. Each
 * bucket may round its SpanStarts up by one, and pad them. */
static size_t room_for_tables(const Head *head)
{
    size_t wanted = head->run_count * sizeof(TableRun) +
                    span_starts_count(head->column_size) * sizeof(SpanStarts) +
                    head->bucket_count * (sizeof(SpanStarts) + ALIGNMENT);
    size_t spare = (head->column_size - head->run_count) * RUN_BYTES;
    size_t allowed = spare > MIN_TABLE_ROOM ? spare : MIN_TABLE_ROOM;
    return aligned(wanted < allowed ? wanted : allowed);
}

Status stepper_open(Stepper *stepper, Index *index, Workspace *workspace, int64_t max_steps)
{
    const Head *head = &index->head;
    size_t entries = 0;
    for (uint32_t number = 0; number < head->superbucket_count; number++) {
        const Snapshot *snapshot;
        TRY(index_snapshot(index, number, &snapshot));
        entries += snapshot->starts[snapshot->bucket_count].entry;
    }
    size_t buckets = aligned(head->bucket_count * sizeof(Bucket));
    size_t entry_list = aligned(entries * sizeof(uint32_t));
    size_t hints = aligned((MAX_HINTS + RULER_SPARE_HINTS) * sizeof(uint32_t));
    /* Shrinking has the more segments: one for each entry, and one for the edge. */
    size_t segments = aligned((entries + 1) * sizeof(Segment));
    size_t runs = room_for_runs(head), tables = room_for_tables(head);
    size_t size = buckets + 2 * entry_list + hints + segments + runs + tables;
    /* Only pages that are used cost anything, and those of a workspace that grows cost again. So it
     * is made large enough at once for decoding the block too. */
    size_t for_decoding = head->column_size * RUN_BYTES;
    uint8_t *next = workspace_reserve(workspace, size > for_decoding ? size : for_decoding);
    if (!next)
        return NO_MEMORY;
    *stepper = (Stepper){.index = index, .head = head, .steps_left = max_steps};
    /* Once half the buckets have been visited, a step is as likely to return to one as not. */
    stepper->partial_buckets_left = head->bucket_count / 2;
    stepper->buckets = take(&next, buckets);
    stepper->entry_rows = take(&next, entry_list);
    stepper->entry_counts = take(&next, entry_list);
    stepper->ruler.hints = take(&next, hints);
    stepper->segments = take(&next, segments);
    stepper->next_runs = take(&next, runs);
    stepper->tables = take(&next, tables);
    stepper->tables_end = next;
    return list_buckets(stepper);
}

/* ---- For a direction ---- */

/* One for each bucket. Returns how many there are. */
static uint32_t list_growing_segments(Stepper *stepper)
{
    for (uint32_t number = 0; number < stepper->head->bucket_count; number++) {
        const BucketStart *start = bucket_start(&stepper->buckets[number]);
        stepper->segments[number] =
            (Segment){.end = start[1].position, .bucket = number, .shift = -start->position};
    }
    return stepper->head->bucket_count;
}

/* The rows that end with a symbol come from its occurrences in the column, in their order. So there
 * is a segment for each entry, by symbol and then by bucket. Before those is one for the rows of
 * empty strings, which cannot shrink: in line order they are the rows of symbol 0. */
static uint32_t list_shrinking_segments(Stepper *stepper)
{
    const Head *head = stepper->head;
    uint32_t next_segment[256] = {0}; /* by symbol; at first it counts the entries */
    uint32_t count = 1, first_symbol = head->order == LINE_ORDER;
    const Bucket *end = stepper->buckets + head->bucket_count;
    for (const Bucket *bucket = stepper->buckets; bucket < end; bucket++) {
        const BucketStart *start = bucket_start(bucket);
        for (uint32_t i = start->entry; i < start[1].entry; i++)
            next_segment[bucket->snapshot->bytes[i]]++;
    }
    for (uint32_t symbol = first_symbol; symbol < 256; symbol++) {
        count += next_segment[symbol];
        next_segment[symbol] = count - next_segment[symbol];
    }
    stepper->segments[0] = (Segment){.end = head->first_row[first_symbol], .bucket = NO_BUCKET};
    for (const Bucket *bucket = stepper->buckets; bucket < end; bucket++) {
        const BucketStart *start = bucket_start(bucket);
        uint32_t entry = bucket->entry, place = 0, number = (uint32_t)(bucket - stepper->buckets);
        for (uint32_t i = start->entry; i < start[1].entry; i++, entry++) {
            uint32_t row = stepper->entry_rows[entry], size = stepper->entry_counts[entry];
            uint8_t symbol = bucket->snapshot->bytes[i];
            if (symbol >= first_symbol)
                stepper->segments[next_segment[symbol]++] =
                    (Segment){.end = row + size, .bucket = number, .shift = place - row};
            place += size;
        }
    }
    return count;
}

void stepper_turn(Stepper *stepper, Direction direction, uint64_t lines)
{
    const Head *head = stepper->head;
    uint64_t line_size = head->column_size / (head->newlines + 1);
    stepper->is_crowded = lines * line_size > (uint64_t)CROWD_BYTES * head->bucket_count;
    if (lines > head->bucket_count / BUCKETS_PER_LONE_LINE)
        stepper->partial_buckets_left = 0;
    if (stepper->next_table && direction == stepper->direction)
        return;
    stepper->direction = direction;
    stepper->next_table = stepper->tables;
    for (Bucket *bucket = stepper->buckets; bucket < stepper->buckets + head->bucket_count;
         bucket++) {
        bucket->table = NULL;
        bucket->visits = 0;
    }
    uint32_t count =
        direction == GROW ? list_growing_segments(stepper) : list_shrinking_segments(stepper);
    ruler_fill(&stepper->ruler, smaller(HINTS_PER_SEGMENT * smaller(count, MAX_HINTS), MAX_HINTS),
               stepper->segments, count);
}

/* ---- For a bucket ---- */

void reserve_runs(Stepper *stepper, Bucket *bucket)
{
    size_t count = runs_in(stepper->head, (uint32_t)(bucket - stepper->buckets));
    bucket->runs.starts = take(&stepper->next_runs, (count + 1) * sizeof(uint32_t));
    bucket->runs.bytes = take(&stepper->next_runs, count);
    assert(stepper->next_runs <= stepper->tables);
}

static void fill_growing_table(const Stepper *stepper, const Bucket *bucket,
                               TableRun *restrict table)
{
    const BucketStart *start = bucket_start(bucket);
    const uint32_t *starts = bucket->runs.starts;
    const uint8_t *symbols = bucket->runs.bytes;
    uint32_t rows[256] = {0}; /* where each symbol's next occurrence leads */
    uint32_t origin = start->position;
    for (uint32_t i = start->entry, entry = bucket->entry; i < start[1].entry; i++)
        rows[bucket->snapshot->bytes[i]] = stepper->entry_rows[entry++];
    for (uint32_t run = 0, count = bucket->runs.count, place = 0; run < count; run++) {
        uint32_t symbol = symbols[run], end = starts[run + 1] - origin;
        uint32_t shift = rows[symbol] - place;
        table[run] = (TableRun){end << RUN_SYMBOL_BITS | symbol, shift};
        rows[symbol] = end + shift;
        place = end;
    }
}

/* A counting sort of the runs by symbol, in the order of the bucket's state. That fails if the
 * state does not name exactly the symbols that occur. */
static Status fill_shrinking_table(const Bucket *bucket, TableRun *restrict table)
{
    const BucketStart *start = bucket_start(bucket);
    const uint32_t *starts = bucket->runs.starts;
    const uint8_t *symbols = bucket->runs.bytes;
    uint32_t run_count = bucket->runs.count;
    /* Each of these has a number of runs in its high half and a number of places in its low half,
     * so that one addition serves both. */
    uint64_t sizes[256] = {0}, cursors[256], total = 0, one_run = (uint64_t)1 << 32;
    for (uint32_t run = 0; run < run_count; run++)
        sizes[symbols[run]] += one_run + (starts[run + 1] - starts[run]);
    for (uint32_t i = start->entry; i < start[1].entry; i++) {
        uint8_t symbol = bucket->snapshot->bytes[i];
        if (!sizes[symbol])
            return MALFORMED;
        cursors[symbol] = total;
        total += sizes[symbol];
        sizes[symbol] = 0;
    }
    if (total >> 32 != run_count)
        return MALFORMED;
    for (uint32_t run = 0; run < run_count; run++) {
        uint32_t symbol = symbols[run];
        uint64_t before = cursors[symbol];
        uint64_t after = cursors[symbol] = before + one_run + (starts[run + 1] - starts[run]);
        table[before >> 32] =
            (TableRun){(uint32_t)after << RUN_SYMBOL_BITS | symbol, starts[run] - (uint32_t)before};
    }
    return OK;
}

/* Bits are gathered in a register, since runs are often short and share a word. */
ALWAYS_INLINE void mark_runs_inline(SpanStarts *starts, size_t starts_count, const TableRun *table,
                                    uint32_t count)
{
    memset(starts, 0, starts_count * sizeof *starts);
    uint64_t bits = 0;
    for (uint32_t i = 0, place = 0; i < count; i++) {
        uint32_t end = table[i].end_and_symbol >> RUN_SYMBOL_BITS;
        starts[place / 64].bits = bits |= 1ull << place % 64;
        bits &= -(uint64_t)(place / 64 == end / 64); /* A new word starts empty. */
        place = end;
    }
    count_span_starts(starts, starts_count);
}

DISPATCHED(void, mark_runs,
           (SpanStarts * starts, size_t starts_count, const TableRun *table, uint32_t count),
           (starts, starts_count, table, count))

Status build_table(Stepper *stepper, Bucket *bucket)
{
    const BucketStart *start = bucket_start(bucket);
    uint32_t count = bucket->runs.count, length = start[1].position - start->position;
    size_t starts_count = span_starts_count(length);
    size_t size = aligned(count * sizeof(TableRun)) + aligned(starts_count * sizeof(SpanStarts));
    bool ends_fit = length < 1u << (32 - RUN_SYMBOL_BITS);
    assert(bucket->is_whole && !bucket->table);
    if (!ends_fit || size > (size_t)(stepper->tables_end - stepper->next_table))
        return OK;
    TableRun *table = take(&stepper->next_table, count * sizeof(TableRun));
    SpanStarts *starts = take(&stepper->next_table, starts_count * sizeof(SpanStarts));
    prefetch_for_writing(table, count * sizeof(TableRun));
    if (stepper->direction == GROW)
        fill_growing_table(stepper, bucket, table);
    else
        TRY(fill_shrinking_table(bucket, table));
    mark_runs(starts, starts_count, table, count);
    bucket->table_starts = starts;
    bucket->table = table;
    return OK;
}
