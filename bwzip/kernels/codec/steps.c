/* The steps of a batch go through each stage together, so that their cache misses overlap. */
#include "runlist.h"
#include "step_tables.h"

/* A step without a table is charged as this many with one. */
#define COUNTED_STEP_COST 16

/* A step under way. */
typedef struct {
    Bucket *bucket;
    const Segment *segment;
    const uint32_t *hint;
    uint32_t place, number;
} Pending;

static Status decode_buckets(Stepper *stepper, const Pending *pending, uint32_t count)
{
    BucketJob jobs[BATCH_BUCKETS];
    for (uint32_t i = 0, job_count = 0; i < count; i++) {
        Bucket *bucket = pending[i].bucket;
        if (!bucket->runs.starts) {
            reserve_runs(stepper, bucket);
            jobs[job_count++] = (BucketJob){bucket->snapshot, bucket->member, &bucket->runs};
        }
        if (job_count == BATCH_BUCKETS || (job_count && i + 1 == count)) {
            Index *index = stepper->index;
            TRY(buckets_read_whole(stepper->head, jobs, job_count, &index->lookups, index->source));
            job_count = 0;
        }
    }
    return OK;
}

static Status grow_by_counting(const Stepper *stepper, const Pending *pending, Step *step)
{
    const Bucket *bucket = pending->bucket;
    const BucketStart *start = bucket_start(bucket);
    const uint8_t *state = bucket->snapshot->bytes + start->entry;
    uint32_t position = start->position + pending->place, run = run_at(&bucket->runs, position);
    uint8_t symbol = bucket->runs.bytes[run];
    const uint8_t *entry = memchr(state, symbol, start[1].entry - start->entry);
    if (!entry)
        return MALFORMED;
    uint32_t first_row = stepper->entry_rows[bucket->entry + (entry - state)];
    *step = (Step){first_row + occ_in_runs(&bucket->runs, run, position, symbol),
                   bucket->runs.starts[run + 1] - position, symbol};
    return OK;
}

static Status shrink_by_counting(const Stepper *stepper, const Pending *pending, Step *step)
{
    const RunList *runs = &pending->bucket->runs;
    uint32_t row = pending->place - pending->segment->shift, symbol = 0, run;
    for (uint32_t stride = 128; stride; stride /= 2)
        symbol += stepper->head->first_row[symbol + stride] <= row ? stride : 0;
    uint32_t skip = row - pending->segment[-1].end;
    TRY(select_in_runs(runs, (uint8_t)symbol, &skip, &run));
    uint32_t position = runs->starts[run] + skip;
    *step = (Step){position, runs->starts[run + 1] - position, symbol};
    return OK;
}

static Status step_without_tables(Stepper *stepper, const Pending *pending, uint32_t count,
                                  Step *steps)
{
    TRY(decode_buckets(stepper, pending, count));
    for (const Pending *one = pending; one < pending + count; one++) {
        Bucket *bucket = one->bucket;
        if (++bucket->visits == stepper->visits_before_table)
            TRY(build_table(stepper, bucket));
        if (stepper->direction == GROW)
            TRY(grow_by_counting(stepper, one, &steps[one->number]));
        else
            TRY(shrink_by_counting(stepper, one, &steps[one->number]));
        if (bucket->visits > stepper->visits_before_table && !bucket->spans)
            stepper->steps_left -= COUNTED_STEP_COST;
    }
    return OK;
}

ALWAYS_INLINE void step_with_tables(const Pending *pending, uint32_t count, Step *steps)
{
    for (const Pending *one = pending; one < pending + count; one++)
        __builtin_prefetch(&one->bucket->spans[*one->hint]);
    for (const Pending *one = pending; one < pending + count; one++) {
        const Span *spans = one->bucket->spans;
        Span span = spans[ruler_find(one->hint, spans, sizeof span, SPAN_SYMBOL_BITS, one->place)];
        steps[one->number] =
            (Step){one->place + span.shift, (span.end_and_symbol >> SPAN_SYMBOL_BITS) - one->place,
                   (uint8_t)span.end_and_symbol};
    }
}

/* The column has no position for the primary row, so no step's width reaches across it. */
ALWAYS_INLINE void mind_primary_row(uint32_t primary_row, Direction direction, const uint32_t *rows,
                                    uint32_t count, Step *steps)
{
    for (uint32_t i = 0; i < count; i++) {
        Step *step = &steps[i];
        uint32_t at = direction == GROW ? rows[i] : step->row;
        /* Past the primary row the difference wraps round, and is then no limit. */
        step->width = smaller(step->width - 1, primary_row - at - 1) + 1;
        step->row += direction == SHRINK && at >= primary_row && step->symbol != EDGE;
    }
}

ALWAYS_INLINE Status step_all_inline(Stepper *stepper, const uint32_t *rows, uint32_t count,
                                     Step *steps)
{
    Pending tabled[MAX_STEPS_AT_ONCE], counted[MAX_STEPS_AT_ONCE];
    uint32_t tabled_count = 0, counted_count = 0, primary_row = stepper->head->primary_row;
    uint32_t skipped_row = stepper->direction == GROW ? primary_row : NO_PRIMARY_ROW;
    const Segment *segments = stepper->segments;
    Ruler ruler = stepper->ruler;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t row = rows[i], key = row - (row >= skipped_row);
        const Segment *segment = &segments[ruler_find(&ruler.hints[key >> ruler.shift], segments,
                                                      sizeof *segment, 0, key)];
        if (UNLIKELY(row == skipped_row || segment->bucket == NO_BUCKET)) {
            steps[i] = (Step){row, row == skipped_row ? 1 : segment->end - row, EDGE};
            continue;
        }
        Pending one = {&stepper->buckets[segment->bucket], segment, NULL, key + segment->shift, i};
        if (LIKELY(one.bucket->spans)) {
            one.hint = &one.bucket->ruler.hints[one.place >> one.bucket->ruler.shift];
            __builtin_prefetch(one.hint);
            tabled[tabled_count++] = one;
        } else {
            counted[counted_count++] = one;
        }
    }
    if (counted_count)
        TRY(step_without_tables(stepper, counted, counted_count, steps));
    step_with_tables(tabled, tabled_count, steps);
    if (primary_row != NO_PRIMARY_ROW)
        mind_primary_row(primary_row, stepper->direction, rows, count, steps);
    uint64_t highest = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t stop = (uint64_t)steps[i].row + steps[i].width;
        highest = stop > highest ? stop : highest;
    }
    return highest <= stepper->head->first_row[256] ? OK : MALFORMED;
}

DISPATCHED(Status, step_all, (Stepper * stepper, const uint32_t *rows, uint32_t count, Step *steps),
           (stepper, rows, count, steps))

Status take_steps(Stepper *stepper, const uint32_t *rows, uint32_t count, Step *steps)
{
    return step_all(stepper, rows, count, steps);
}
