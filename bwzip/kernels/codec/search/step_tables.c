#include "step_tables.h"

#define RUN_BYTES (sizeof(uint32_t) + 1)
#define MIN_TABLE_ROOM ((size_t)8 << 20)
#define SEGMENT_HINTS (1u << 14)

/* A table costs as much as about fifty steps without one. A crowd will take that many anyway. */
#define VISITS_BEFORE_TABLE 48
#define CROWDED_VISITS_BEFORE_TABLE 2

#define CROWD 4        /* walkers for each bucket */
#define FEW_WALKERS 32 /* buckets for each walker */

static void *take(uint8_t **next, size_t size)
{
    void *taken = *next;
    *next += (size + 7) & ~(size_t)7;
    return taken;
}

/* `rows` holds where each symbol's next occurrence leads, and `after` its Occ after the bucket's
 * superbucket, from which the counts of the last member follow. */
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

Status stepper_open(Stepper *stepper, Index *index, Workspace *workspace, int64_t max_steps)
{
    const Head *head = &index->head;
    size_t entries = 0, buckets = head->bucket_count;
    for (uint32_t number = 0; number < head->superbucket_count; number++) {
        const Snapshot *snapshot;
        TRY(index_snapshot(index, number, &snapshot));
        entries += snapshot->starts[snapshot->bucket_count].entry;
    }
    size_t lists = buckets * sizeof(Bucket) + entries * 2 * sizeof(uint32_t) +
                   (entries + 1) * sizeof(Segment) + (SEGMENT_HINTS + 2) * sizeof(uint32_t) + 64;
    size_t runs = head->run_count * RUN_BYTES + buckets * 24;
    /* Stay within what decoding the block would take. */
    size_t spare = (head->column_size - head->run_count) * RUN_BYTES;
    size_t tables = head->run_count * sizeof(Span) + buckets * 24 +
                    span_starts_count(head->column_size) * sizeof(SpanStarts);
    if (tables > spare && tables > MIN_TABLE_ROOM)
        tables = spare > MIN_TABLE_ROOM ? spare : MIN_TABLE_ROOM;
    /* Only pages that are used cost anything, and those of a workspace that grows cost again. */
    size_t usual = head->column_size * RUN_BYTES;
    uint8_t *next =
        workspace_reserve(workspace, lists + runs + tables > usual ? lists + runs + tables : usual);
    if (!next)
        return NO_MEMORY;
    *stepper = (Stepper){.index = index, .head = head, .steps_left = max_steps};
    stepper->partial_buckets_left = head->bucket_count / 2;
    stepper->buckets = take(&next, buckets * sizeof(Bucket));
    stepper->entry_rows = take(&next, entries * sizeof(uint32_t));
    stepper->entry_counts = take(&next, entries * sizeof(uint32_t));
    stepper->ruler.hints = take(&next, (SEGMENT_HINTS + 2) * sizeof(uint32_t));
    stepper->segments = take(&next, (entries + 1) * sizeof(Segment));
    stepper->next_runs = take(&next, runs);
    stepper->tables = next;
    stepper->tables_end = next + tables;
    return list_buckets(stepper);
}

static uint32_t list_growing_segments(Stepper *stepper)
{
    for (uint32_t number = 0; number < stepper->head->bucket_count; number++) {
        const BucketStart *start = bucket_start(&stepper->buckets[number]);
        stepper->segments[number] = (Segment){start[1].position, number, -start->position};
    }
    return stepper->head->bucket_count;
}

/* One for each entry, by symbol and then by bucket, after one for the rows at the edge. */
static uint32_t list_shrinking_segments(Stepper *stepper)
{
    const Head *head = stepper->head;
    uint32_t places[256] = {0}, count = 1, first_symbol = head->order == LINE_ORDER;
    const Bucket *end = stepper->buckets + head->bucket_count;
    for (const Bucket *bucket = stepper->buckets; bucket < end; bucket++) {
        const BucketStart *start = bucket_start(bucket);
        for (uint32_t i = start->entry; i < start[1].entry; i++)
            places[bucket->snapshot->bytes[i]]++;
    }
    for (uint32_t symbol = first_symbol; symbol < 256; symbol++) {
        count += places[symbol];
        places[symbol] = count - places[symbol];
    }
    stepper->segments[0] = (Segment){head->first_row[first_symbol], NO_BUCKET, 0};
    for (const Bucket *bucket = stepper->buckets; bucket < end; bucket++) {
        const BucketStart *start = bucket_start(bucket);
        uint32_t entry = bucket->entry, place = 0, number = (uint32_t)(bucket - stepper->buckets);
        for (uint32_t i = start->entry; i < start[1].entry; i++, entry++) {
            uint32_t row = stepper->entry_rows[entry], size = stepper->entry_counts[entry];
            uint8_t symbol = bucket->snapshot->bytes[i];
            if (symbol >= first_symbol)
                stepper->segments[places[symbol]++] = (Segment){row + size, number, place - row};
            place += size;
        }
    }
    return count;
}

void stepper_turn(Stepper *stepper, Direction direction, uint64_t walkers)
{
    const Head *head = stepper->head;
    stepper->visits_before_table =
        walkers > CROWD * head->bucket_count ? CROWDED_VISITS_BEFORE_TABLE : VISITS_BEFORE_TABLE;
    if (walkers > head->bucket_count / FEW_WALKERS)
        stepper->partial_buckets_left = 0;
    if (stepper->next_table && direction == stepper->direction)
        return;
    stepper->direction = direction;
    stepper->next_table = stepper->tables;
    for (Bucket *bucket = stepper->buckets; bucket < stepper->buckets + head->bucket_count;
         bucket++) {
        bucket->spans = NULL;
        bucket->visits = 0;
    }
    uint32_t count =
        direction == GROW ? list_growing_segments(stepper) : list_shrinking_segments(stepper);
    ruler_fill(&stepper->ruler, count < SEGMENT_HINTS / 4 ? 4 * count : SEGMENT_HINTS,
               stepper->segments, count);
}

void reserve_runs(Stepper *stepper, Bucket *bucket)
{
    size_t count = runs_in(stepper->head, (uint32_t)(bucket - stepper->buckets));
    bucket->runs.starts = take(&stepper->next_runs, (count + 1) * sizeof(uint32_t));
    bucket->runs.bytes = take(&stepper->next_runs, count);
}

static void fill_growing_spans(const Stepper *stepper, const Bucket *bucket, Span *restrict spans)
{
    const BucketStart *start = bucket_start(bucket);
    const uint32_t *starts = bucket->runs.starts;
    const uint8_t *symbols = bucket->runs.bytes;
    uint32_t rows[256] = {0}, origin = start->position;
    for (uint32_t i = start->entry, entry = bucket->entry; i < start[1].entry; i++)
        rows[bucket->snapshot->bytes[i]] = stepper->entry_rows[entry++];
    for (uint32_t run = 0, count = bucket->runs.count, place = 0; run < count; run++) {
        uint32_t symbol = symbols[run], end = starts[run + 1] - origin;
        uint32_t shift = rows[symbol] - place;
        spans[run] = (Span){end << SPAN_SYMBOL_BITS | symbol, shift};
        rows[symbol] = end + shift;
        place = end;
    }
}

/* The runs are grouped by symbol, in the order of the bucket's state. */
static Status fill_shrinking_spans(const Bucket *bucket, Span *restrict spans)
{
    const BucketStart *start = bucket_start(bucket);
    const uint32_t *starts = bucket->runs.starts;
    const uint8_t *symbols = bucket->runs.bytes;
    uint32_t run_count = bucket->runs.count;
    /* Runs above, bytes below, so that one addition serves both. */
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
        spans[before >> 32] =
            (Span){(uint32_t)after << SPAN_SYMBOL_BITS | symbol, starts[run] - (uint32_t)before};
    }
    return OK;
}

/* Bits are gathered in a register, since spans are often short and share a word. */
ALWAYS_INLINE void mark_spans_inline(SpanStarts *starts, size_t starts_count, const Span *spans,
                                     uint32_t count)
{
    memset(starts, 0, starts_count * sizeof *starts);
    uint64_t bits = 0;
    for (uint32_t i = 0, place = 0; i < count; i++) {
        uint32_t end = spans[i].end_and_symbol >> SPAN_SYMBOL_BITS;
        starts[place / 64].bits = bits |= 1ull << place % 64;
        bits &= -(uint64_t)((place ^ end) < 64);
        place = end;
    }
    count_span_starts(starts, starts_count);
}

DISPATCHED(void, mark_spans,
           (SpanStarts * starts, size_t starts_count, const Span *spans, uint32_t count),
           (starts, starts_count, spans, count))

Status build_table(Stepper *stepper, Bucket *bucket)
{
    const BucketStart *start = bucket_start(bucket);
    uint32_t count = bucket->runs.count, length = start[1].position - start->position;
    size_t starts_count = span_starts_count(length);
    size_t size = count * sizeof(Span) + starts_count * sizeof(SpanStarts) + 8;
    if (length >> (32 - SPAN_SYMBOL_BITS) ||
        size > (size_t)(stepper->tables_end - stepper->next_table))
        return OK;
    Span *spans = take(&stepper->next_table, count * sizeof(Span));
    SpanStarts *starts = take(&stepper->next_table, starts_count * sizeof(SpanStarts));
    if (stepper->direction == GROW)
        fill_growing_spans(stepper, bucket, spans);
    else
        TRY(fill_shrinking_spans(bucket, spans));
    mark_spans(starts, starts_count, spans, count);
    bucket->span_starts = starts;
    bucket->spans = spans;
    return OK;
}
