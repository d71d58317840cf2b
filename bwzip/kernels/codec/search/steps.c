/* The steps of a batch go through each stage together, so that their cache misses overlap. */
#include "runlist.h"
#include "step_tables.h"

/* A step without a table is charged as this many with one. */
#define COUNTED_STEP_COST 16

#define PARTIAL_VISITS 4
#define RUNS_AT_A_TIME 64

/* A step under way. */
typedef struct {
    Bucket *bucket;
    const Segment *segment;
    uint32_t place, number;
} Pending;

/* A bucket to decode for a step, with a guess at how far. UINT32_MAX is all of it. */
typedef struct {
    const Pending *step;
    uint32_t runs;
} Job;

/* In a shrinking step: the symbol that it passes, and which of the bucket's occurrences that is. */
static uint8_t symbol_of_row(const Stepper *stepper, const Pending *pending, uint32_t *skip)
{
    uint32_t row = pending->place - pending->segment->shift, symbol = 0;
    for (uint32_t stride = 128; stride; stride /= 2)
        symbol += stepper->head->first_row[symbol + stride] <= row ? stride : 0;
    *skip = row - pending->segment[-1].end;
    return (uint8_t)symbol;
}

/* How many runs the step is likely to need, if runs and symbols are evenly spread. */
static uint32_t guess_runs(const Stepper *stepper, const Pending *pending)
{
    const BucketStart *start = bucket_start(pending->bucket);
    uint64_t part = pending->place, whole = start[1].position - start->position;
    if (stepper->direction == SHRINK) {
        part = pending->place - pending->segment->shift - pending->segment[-1].end;
        whole = pending->segment->end - pending->segment[-1].end;
    }
    return (uint32_t)(part * stepper->head->bucket_runs / whole);
}

/* Reads on until the step can be taken. */
static Status read_enough(const Stepper *stepper, const Pending *pending, BucketReader *reader)
{
    RunList *runs = &pending->bucket->runs;
    if (stepper->direction == GROW)
        return bucket_read(reader, runs->starts[0] + pending->place, UINT32_MAX, runs);
    uint32_t skip, counted = 0, found = 0;
    uint8_t symbol = symbol_of_row(stepper, pending, &skip);
    while (reader->runs_left &&
           (found += count_in_runs(runs, counted, runs->count, symbol)) <= skip) {
        counted = runs->count;
        TRY(bucket_read(reader, UINT32_MAX, counted + RUNS_AT_A_TIME, runs));
    }
    return OK;
}

static Status decode_together(Stepper *stepper, const Job *jobs, uint32_t count)
{
    BucketReader readers[MAX_LANES];
    BucketName names[MAX_LANES];
    RunList *lists[MAX_LANES];
    for (uint32_t i = 0; i < count; i++) {
        Bucket *bucket = jobs[i].step->bucket;
        names[i] = (BucketName){bucket->snapshot, bucket->member};
        lists[i] = &bucket->runs;
    }
    Index *index = stepper->index;
    TRY(buckets_open(readers, names, count, stepper->head, &index->reading, index->source));
    TRY(buckets_read_together(readers, lists, count, jobs[count / 2].runs));
    for (uint32_t i = 0; i < count; i++) {
        if (jobs[i].runs == UINT32_MAX)
            TRY(bucket_read(&readers[i], UINT32_MAX, UINT32_MAX, lists[i]));
        else
            TRY(read_enough(stepper, jobs[i].step, &readers[i]));
        jobs[i].step->bucket->is_whole = !readers[i].runs_left;
    }
    return OK;
}

static bool has_enough(const Stepper *stepper, const Pending *pending)
{
    const RunList *runs = &pending->bucket->runs;
    if (stepper->direction == GROW)
        return runs->starts[0] + pending->place < runs->starts[runs->count];
    uint32_t skip;
    uint8_t symbol = symbol_of_row(stepper, pending, &skip);
    return count_in_runs(runs, 0, runs->count, symbol) > skip;
}

/* While few buckets have been visited, most will be so only once, and are decoded only as far as
 * that step needs. Any that then falls short is decoded whole. */
static Status decode_buckets(Stepper *stepper, const Pending *pending, uint32_t count)
{
    Job jobs[MAX_STEPS_AT_ONCE];
    uint32_t job_count = 0;
    for (const Pending *one = pending; one < pending + count; one++) {
        Bucket *bucket = one->bucket;
        if (bucket->is_whole)
            continue;
        if (bucket->job) {
            jobs[bucket->job - 1].runs = UINT32_MAX;
            continue;
        }
        uint32_t runs = UINT32_MAX;
        if (!bucket->runs.starts) {
            reserve_runs(stepper, bucket);
            if (stepper->partial_buckets_left > 0)
                stepper->partial_buckets_left--, runs = guess_runs(stepper, one);
        } else if (++bucket->visits < PARTIAL_VISITS && has_enough(stepper, one)) {
            continue;
        }
        bucket->visits = 0;
        jobs[job_count++] = (Job){one, runs};
        bucket->job = (uint8_t)job_count;
    }
    for (uint32_t i = 0; i < job_count; i++) {
        Job job = jobs[i];
        uint32_t at = i;
        job.step->bucket->job = 0;
        for (; at && jobs[at - 1].runs > job.runs; at--)
            jobs[at] = jobs[at - 1];
        jobs[at] = job;
    }
    for (uint32_t first = 0, size; first < job_count; first += size) {
        size = divide_up(job_count - first, divide_up(job_count - first, MAX_LANES));
        TRY(decode_together(stepper, jobs + first, size));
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
    uint32_t number = bucket->entry + (uint32_t)(entry - state), before;
    const RunList *runs = &bucket->runs;
    if (bucket->is_whole && run > runs->count / 2)
        before = stepper->entry_counts[number] - count_in_runs(runs, run, runs->count, symbol);
    else
        before = count_in_runs(runs, 0, run, symbol);
    *step = (Step){stepper->entry_rows[number] + before + position - runs->starts[run],
                   runs->starts[run + 1] - position, symbol};
    return OK;
}

static Status shrink_by_counting(const Stepper *stepper, const Pending *pending, Step *step)
{
    const RunList *runs = &pending->bucket->runs;
    uint32_t skip, run, total = pending->segment->end - pending->segment[-1].end;
    uint8_t symbol = symbol_of_row(stepper, pending, &skip);
    TRY(select_in_runs(runs, symbol, pending->bucket->is_whole ? total : UINT32_MAX, &skip, &run));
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
        if (bucket->is_whole && ++bucket->visits >= stepper->visits_before_table && !bucket->spans)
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
    const Span *found[MAX_STEPS_AT_ONCE];
    for (uint32_t i = 0; i < count; i++) {
        const Bucket *bucket = pending[i].bucket;
        found[i] = &bucket->spans[span_at(bucket->span_starts, pending[i].place)];
        __builtin_prefetch(found[i]);
    }
    for (uint32_t i = 0; i < count; i++) {
        Span span = *found[i];
        uint32_t place = pending[i].place;
        steps[pending[i].number] =
            (Step){place + span.shift, (span.end_and_symbol >> SPAN_SYMBOL_BITS) - place,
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
        const Segment *segment = ruler_find(ruler, segments, key);
        if (UNLIKELY(row == skipped_row || segment->bucket == NO_BUCKET)) {
            steps[i] = (Step){row, row == skipped_row ? 1 : segment->end - row, EDGE};
            continue;
        }
        Pending one = {&stepper->buckets[segment->bucket], segment, key + segment->shift, i};
        if (LIKELY(one.bucket->spans)) {
            prefetch_span_at(one.bucket->span_starts, one.place);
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
