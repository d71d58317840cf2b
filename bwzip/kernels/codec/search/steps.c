/* The steps of a batch go through each pass together, so that their cache misses overlap:
 *   1. Find each row's segment, which gives a bucket and a place in it.
 *   2. For buckets without a table: decode them, several side by side, and build the tables that
 *      are due. Take the other steps by counting through the bucket's runs.
 *   3. Take the remaining steps by looking them up.
 *   4. In text order, allow for the primary row.
 */
#include <assert.h>

#include "runlist.h"
#include "step_tables.h"

/* A table costs as much as about this many steps without one, so it is built after as many. */
#define VISITS_BEFORE_TABLE 48

/* A crowd will take that many anyway, so there a table is built at once. But a smaller batch than
 * this shows that the crowd is travelling as a few parties, or has thinned out. */
#define LEAST_CROWDED_BATCH 32

/* The planner allows for counting through buckets of the usual sizes where tables do not fit. In a
 * larger one a step is charged once more for each so many runs, which bounds a walk's time. */
#define COUNTED_RUNS_PER_STEP 16384

/* A bucket that was decoded in part is decoded whole once it has had this many more visits. */
#define PARTIAL_VISITS 4

/* How many runs are decoded between two checks of whether a shrinking step has enough. */
#define RUNS_AT_A_TIME 64

#define ALL_RUNS UINT32_MAX

/* A step under way. */
typedef struct {
    Bucket *bucket;
    const Segment *segment;
    uint32_t place;  /* in the bucket; step_tables.h defines it */
    uint32_t number; /* in the batch */
} Pending;

/* A bucket to decode for a step. */
typedef struct {
    const Pending *step;
    uint32_t runs; /* a guess at how many the step needs, or ALL_RUNS */
} Job;

/* The symbol that a shrinking step passes. `skip` is how often that occurs in the bucket before the
 * position to which the step leads. */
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

/* The jobs are sorted. All go side by side as far as the middle one needs, and then each alone. */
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
        if (jobs[i].runs == ALL_RUNS)
            TRY(bucket_read(&readers[i], UINT32_MAX, UINT32_MAX, lists[i]));
        else
            TRY(read_enough(stepper, jobs[i].step, &readers[i]));
        jobs[i].step->bucket->is_whole = !readers[i].runs_left;
    }
    return OK;
}

/* Whether the step can be taken with the runs of its bucket that are decoded. */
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
 * that step needs. Any that then falls short is decoded whole. Returns the number of jobs. */
static uint32_t list_jobs(Stepper *stepper, const Pending *pending, uint32_t count, Job *jobs)
{
    uint32_t job_count = 0;
    for (const Pending *one = pending; one < pending + count; one++) {
        Bucket *bucket = one->bucket;
        if (bucket->is_whole)
            continue;
        if (bucket->job) {
            jobs[bucket->job - 1].runs = ALL_RUNS;
            continue;
        }
        uint32_t runs = ALL_RUNS;
        if (!bucket->runs.starts) {
            reserve_runs(stepper, bucket);
            if (stepper->partial_buckets_left > 0) {
                stepper->partial_buckets_left--;
                runs = guess_runs(stepper, one);
            }
        } else if (++bucket->visits < PARTIAL_VISITS && has_enough(stepper, one)) {
            continue;
        }
        bucket->visits = 0;
        jobs[job_count++] = (Job){one, runs};
        bucket->job = (uint8_t)job_count;
    }
    return job_count;
}

static Status decode_buckets(Stepper *stepper, const Pending *pending, uint32_t count)
{
    Job jobs[MAX_STEPS_AT_ONCE];
    uint32_t job_count = list_jobs(stepper, pending, count, jobs);
    /* An insertion sort by length puts jobs of like lengths side by side. */
    for (uint32_t i = 0; i < job_count; i++) {
        Job job = jobs[i];
        uint32_t at = i;
        job.step->bucket->job = 0;
        for (; at && jobs[at - 1].runs > job.runs; at--)
            jobs[at] = jobs[at - 1];
        jobs[at] = job;
    }
    /* The groups are of equal size, so that no bucket is left to be decoded alone. */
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
    /* The symbol's count in the bucket is known, so the shorter side of the run can be counted. */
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

/* A step whose bucket gets a table is appended to `tabled`, and the others are taken. */
static Status step_without_tables(Stepper *stepper, const Pending *pending, uint32_t count,
                                  uint32_t visits_before_table, Pending *tabled,
                                  uint32_t *tabled_count, Step *steps)
{
    TRY(decode_buckets(stepper, pending, count));
    for (const Pending *one = pending; one < pending + count; one++) {
        Bucket *bucket = one->bucket;
        bool is_due = bucket->is_whole && ++bucket->visits >= visits_before_table;
        if (is_due && !bucket->table)
            TRY(build_table(stepper, bucket));
        if (bucket->table)
            tabled[(*tabled_count)++] = *one;
        else if (stepper->direction == GROW)
            TRY(grow_by_counting(stepper, one, &steps[one->number]));
        else
            TRY(shrink_by_counting(stepper, one, &steps[one->number]));
        if (is_due && !bucket->table)
            stepper->steps_left -= bucket->runs.count / COUNTED_RUNS_PER_STEP;
    }
    return OK;
}

ALWAYS_INLINE void step_with_tables(const Pending *pending, uint32_t count, Step *steps)
{
    const TableRun *found[MAX_STEPS_AT_ONCE];
    for (uint32_t i = 0; i < count; i++) {
        const Bucket *bucket = pending[i].bucket;
        found[i] = &bucket->table[span_at(bucket->table_starts, pending[i].place)];
        __builtin_prefetch(found[i]);
    }
    for (uint32_t i = 0; i < count; i++) {
        TableRun run = *found[i];
        uint32_t place = pending[i].place;
        steps[pending[i].number] =
            (Step){place + run.shift, (run.end_and_symbol >> RUN_SYMBOL_BITS) - place,
                   (uint8_t)run.end_and_symbol};
    }
}

/* The column has no position for the primary row, so no step's width may reach across it. A
 * shrinking step has led to a position, which from the primary row on is one less than its row. */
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
    /* The whole text cannot grow, and the rows after its row lie one position lower. */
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
        if (LIKELY(one.bucket->table)) {
            prefetch_span_at(one.bucket->table_starts, one.place);
            tabled[tabled_count++] = one;
        } else {
            counted[counted_count++] = one;
        }
    }
    if (counted_count) {
        bool is_crowded = stepper->is_crowded && count >= LEAST_CROWDED_BATCH;
        uint32_t total = tabled_count; /* `tabled_count` itself should stay in a register. */
        TRY(step_without_tables(stepper, counted, counted_count,
                                is_crowded ? 1 : VISITS_BEFORE_TABLE, tabled, &total, steps));
        tabled_count = total;
    }
    step_with_tables(tabled, tabled_count, steps);
    if (primary_row != NO_PRIMARY_ROW)
        mind_primary_row(primary_row, stepper->direction, rows, count, steps);
    /* Runs that disagree with their snapshot can lead anywhere. */
    uint64_t highest = 0;
    for (uint32_t i = 0; i < count; i++) {
        assert(steps[i].width >= 1);
        uint64_t stop = (uint64_t)steps[i].row + steps[i].width;
        highest = stop > highest ? stop : highest;
    }
    return highest <= stepper->head->first_row[256] ? OK : MALFORMED;
}

DISPATCHED(Status, step_all, (Stepper * stepper, const uint32_t *rows, uint32_t count, Step *steps),
           (stepper, rows, count, steps))

Status take_steps(Stepper *stepper, const uint32_t *rows, uint32_t count, Step *steps)
{
    assert(count <= MAX_STEPS_AT_ONCE && stepper->next_table);
    return step_all(stepper, rows, count, steps);
}
