/* Text to body. The passes, in running order:
 *   1. Sort the rows, in text order or in line order, which gives the column.
 *   2. Find the runs and their MTF ranks.
 *   3. Choose the bucket size, and fit the entropy coder.
 *   4. Write the buckets and their snapshots.
 *   5. Choose and write the samples.
 *   6. Write the head.
 */
#include "encode.h"

#include "budget.h"
#include "crew.h"
#include "codec/base/mtf.h"
#include "noise.h"
#include "codec/body/samples.h"
#include "codec/body/snapshots.h"
#include "codec/base/survey.h"
#include "transform.h"

#define SUPERBUCKET_BUCKETS 16
/* Fewer runs are coded in less time than it takes to start a helper thread. */
#define LEAST_SHARED_RUNS (1 << 16)

typedef struct {
    const uint8_t *text;
    uint32_t text_crc;
    EncodeOptions options;
    BitWriter *parts; /* the BODY_PARTS of the body, in the workspace */
    Head head;
    Runs *runs;                  /* in the workspace */
    void *plan;                  /* what the entropy coder chose for this block, in its own form */
    SnapshotRoom room;           /* holds the snapshot that is being written */
    uint32_t grain, *grain_rows; /* the row of every grain-th suffix */
    uint32_t *bucket_sizes;      /* coded bytes, by bucket */
    BitWriter *helped;           /* the buckets of each superbucket that a helper has written */
} Encoder;

static Status sort_rows(const uint8_t *text, uint32_t size, Order order, uint32_t grain,
                        bool even_noise, Workspace *workspace)
{
    void *memory = transform_reserve(workspace, size, grain);
    if (!memory)
        return NO_MEMORY;
    if (!even_noise && is_noise(text, size, memory))
        return INCOMPRESSIBLE;
    return transform_text(workspace, text, size, order, grain);
}

Status sort_block(const uint8_t *text, uint32_t size, uint32_t text_crc, Order order,
                  Workspace *workspace)
{
    TRY(sort_rows(text, size, order, SAMPLE_GRAIN, false, workspace));
    workspace->sorted_size = size;
    workspace->sorted_crc = text_crc;
    workspace->sorted_order = order;
    return OK;
}

/* Counts the symbols, and sets how many runs a bucket has and all that follows from that. */
static void shape_buckets(Encoder *encoder)
{
    Head *head = &encoder->head;
    const Runs *runs = encoder->runs;
    for (uint32_t i = 0; i < runs->count; i++)
        head->totals[runs->bytes[i]] += token_zeros(runs, runs->tokens[i]) + 1;
    uint32_t bucket_runs = encoder->options.bucket_runs;
    if (!bucket_runs)
        bucket_runs = encoder->options.indexed ? choose_bucket_runs(head, runs) : runs->count;
    bucket_runs =
        larger(bucket_runs, divide_up(runs->count, MAX_SUPERBUCKETS * SUPERBUCKET_BUCKETS));
    head->run_count = runs->count;
    head->bucket_runs = smaller(bucket_runs, runs->count);
    head->superbucket_buckets = SUPERBUCKET_BUCKETS;
    head->sample_interval = head->text_size; /* until the coded size is known */
    head_derive(head);
}

/* Adds a bucket's state and counts to the snapshot, and its counts to `occ`. */
static void describe_bucket(const Runs *runs, uint32_t first, uint32_t count, Snapshot *snapshot,
                            BucketStart *start, uint32_t occ[256])
{
    uint32_t counts[256] = {0}, entry = start->entry, position = start->position;
    for (uint32_t i = first; i < first + count; i++) {
        uint8_t byte = runs->bytes[i];
        if (UNLIKELY(!counts[byte]))
            snapshot->bytes[entry++] = byte;
        counts[byte] += token_zeros(runs, runs->tokens[i]) + 1;
    }
    for (uint32_t i = start->entry; i < entry; i++) {
        position += snapshot->counts[i] = counts[snapshot->bytes[i]];
        occ[snapshot->bytes[i]] += snapshot->counts[i];
    }
    start[1].position = position;
    start[1].entry = entry;
}

static void write_superbucket(const Encoder *encoder, uint32_t number, BitWriter *writer)
{
    const Head *head = &encoder->head;
    for (uint32_t member = 0; member < buckets_in(head, number); member++) {
        uint32_t bucket = number * head->superbucket_buckets + member;
        BucketRuns runs = {.runs = encoder->runs,
                           .number = bucket,
                           .first = bucket * head->bucket_runs,
                           .count = runs_in(head, bucket)};
        size_t start = writer->size;
        head->coder->write_bucket(head->model, encoder->plan, runs, writer);
        writer_end_piece(writer, start, piece_seed(encoder->text_crc, BUCKET_PIECE, bucket));
        encoder->bucket_sizes[bucket] = (uint32_t)(writer->size - start);
    }
}

static int help_with_superbucket(const void *task, uint32_t number)
{
    const Encoder *encoder = task;
    write_superbucket(encoder, number, &encoder->helped[number]);
    return OK;
}

static void write_snapshot(Encoder *encoder, uint32_t number, uint32_t occ[256])
{
    Head *head = &encoder->head;
    BitWriter *snapshots = &encoder->parts[SNAPSHOT_PART];
    Snapshot *snapshot = snapshot_in(&encoder->room);
    snapshot->number = number;
    snapshot->bucket_count = buckets_in(head, number);
    memcpy(snapshot->occ, occ, sizeof snapshot->occ);
    BucketStart *start = snapshot->starts;
    *start = (BucketStart){head->starts[number].position, head->starts[number].bucket_offset, 0};
    for (uint32_t member = 0; member < snapshot->bucket_count; member++, start++) {
        uint32_t bucket = number * head->superbucket_buckets + member;
        describe_bucket(encoder->runs, bucket * head->bucket_runs, runs_in(head, bucket), snapshot,
                        start, occ);
        start[1].offset = start->offset + encoder->bucket_sizes[bucket];
    }
    snapshot_write(head, snapshot, encoder->text_crc, snapshots);
    head->starts[number + 1] =
        (SuperbucketStart){start->position, (uint32_t)snapshots->size, start->offset};
}

/* The owner codes superbuckets from the front, straight into the body. Helpers code them from the
 * back into writers of their own, which are appended at the end. Snapshots need the counts of all
 * the superbuckets before them, so the owner writes them all. */
static void write_superbuckets(Encoder *encoder)
{
    BitWriter *buckets = &encoder->parts[BUCKET_PART];
    uint32_t count = encoder->head.superbucket_count, number = 0, occ[256] = {0};
    Crew crew = {.do_part = help_with_superbucket,
                 .task = encoder,
                 .least_to_share = 2 + LEAST_SHARED_RUNS / divide_up(encoder->runs->count, count),
                 .left = (int)count,
                 .back = (int)count};
    for (; crew_claim(&crew); number++) {
        write_superbucket(encoder, number, buckets);
        write_snapshot(encoder, number, occ);
    }
    crew_dismiss(&crew);
    for (; number < count; number++) {
        writer_take_over(buckets, &encoder->helped[number]);
        write_snapshot(encoder, number, occ);
    }
}

static Status write_buckets(Encoder *encoder)
{
    Head *head = &encoder->head;
    head->starts = calloc(head->superbucket_count + 1, sizeof *head->starts);
    encoder->bucket_sizes = malloc(head->bucket_count * sizeof *encoder->bucket_sizes);
    encoder->helped = calloc(head->superbucket_count, sizeof *encoder->helped);
    if (!head->starts || !encoder->bucket_sizes || !encoder->helped)
        return NO_MEMORY;
    TRY(head->coder->fit(head->model, encoder->runs, head->bucket_runs, &encoder->plan));
    write_superbuckets(encoder);
    return OK;
}

static void choose_samples(Encoder *encoder)
{
    Head *head = &encoder->head;
    bool by_lines = head->order == LINE_ORDER;
    uint32_t interval = encoder->options.sample_interval, grain = by_lines ? 1 : encoder->grain;
    uint32_t sampled = by_lines ? head->newlines : head->text_size;
    if (!interval)
        interval = choose_sample_interval(head, encoder->parts[BUCKET_PART].size,
                                          encoder->options.indexed);
    interval = larger(interval, divide_up(divide_up(sampled, MAX_SAMPLES), grain) * grain);
    head->sample_interval = smaller(interval, sampled);
    head_derive(head);
}

static Sample next_sample(const Encoder *encoder, Sample before)
{
    uint32_t interval = encoder->head.sample_interval;
    const uint8_t *from = encoder->text + before.offset;
    if (encoder->head.order == LINE_ORDER) {
        size_t size = measure_lines(from, encoder->head.text_size - before.offset, interval);
        uint32_t line = before.line + interval;
        return (Sample){line, line, before.offset + (uint32_t)size};
    }
    uint32_t offset = before.offset + interval;
    return (Sample){encoder->grain_rows[offset / encoder->grain],
                    before.line + (uint32_t)count_newlines(from, interval), offset};
}

static Status write_samples(Encoder *encoder)
{
    Head *head = &encoder->head;
    choose_samples(encoder);
    Sample *samples = calloc(head->sample_count + 1, sizeof *samples);
    if (!samples)
        return NO_MEMORY;
    for (uint32_t k = 1; k <= head->sample_count; k++)
        samples[k] = next_sample(encoder, samples[k - 1]);
    samples_write(head, samples, encoder->text_crc, &encoder->parts[SAMPLE_PART]);
    free(samples);
    return OK;
}

static Status encode(Encoder *encoder, Workspace *workspace)
{
    Head *head = &encoder->head;
    uint32_t size = head->text_size, interval = encoder->options.sample_interval;
    /* Tests force the shape of the index. They then get a body even if it is larger than the text.
     */
    bool forced = encoder->options.bucket_runs || interval;
    size_t body_size = 0;
    /* The sort notes the rows of every grain-th suffix, so the grain must divide the interval. */
    encoder->grain = interval ? interval & -interval : SAMPLE_GRAIN;
    if (interval || workspace->sorted_size != size || workspace->sorted_crc != encoder->text_crc ||
        workspace->sorted_order != head->order)
        TRY(sort_rows(encoder->text, size, head->order, encoder->grain, forced, workspace));
    /* Another coder may be tried on the same runs next, unless this one changes their ranks. */
    workspace->sorted_size = head->coder->keeps_ranks && !forced ? size : 0;
    workspace->sorted_crc = encoder->text_crc;
    workspace->sorted_order = head->order;
    Transform transform = transform_in(workspace, encoder->text, size, head->order, encoder->grain);
    encoder->grain_rows = transform.grain_rows;
    head->column_size = transform.size;
    head->primary_row = head->order == TEXT_ORDER ? transform.grain_rows[0] : NO_PRIMARY_ROW;
    Runs *runs = encoder->runs = &workspace->runs;
    if (!runs->count) {
        runs->tokens = transform.scratch;
        runs->bytes = transform.column;
        find_runs(runs, transform.size);
        mtf_rank_runs(runs);
    }
    shape_buckets(encoder);
    TRY(write_buckets(encoder));
    TRY(write_samples(encoder));
    head_write(&encoder->head, encoder->text_crc, &encoder->parts[HEAD_PART]);
    for (int part = 0; part < BODY_PARTS; part++) {
        if (encoder->parts[part].failed)
            return NO_MEMORY;
        body_size += encoder->parts[part].size;
    }
    return body_size < (forced ? MAX_TEXT_SIZE : size) ? OK : INCOMPRESSIBLE;
}

Status encode_block(const uint8_t *text, uint32_t size, uint32_t text_crc, EncodeOptions options,
                    Workspace *workspace)
{
    Encoder *encoder = calloc(1, sizeof *encoder);
    if (!encoder)
        return NO_MEMORY;
    encoder->text = text;
    encoder->text_crc = text_crc;
    encoder->options = options;
    encoder->parts = workspace->parts;
    workspace_drop_body(workspace);
    Status status = head_start(&encoder->head, options.coder, size);
    if (status == OK)
        status = encode(encoder, workspace);
    free(encoder->plan);
    free(encoder->bucket_sizes);
    free(encoder->helped);
    head_free(&encoder->head);
    free(encoder);
    return status;
}
