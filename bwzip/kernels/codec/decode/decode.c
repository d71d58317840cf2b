/* Body to text. The passes, in running order:
 *   1. Read the head and the samples, and choose an inverse BWT by the length of the runs.
 *   2. Decode the buckets in order, into the table of that inverse.
 *   3. If the runs are long, try to link whole words instead (inverse_words.c).
 *   4. Walk from every sample, in batches that spare threads may take.
 *   5. Check the text's checksum.
 */
#include "decode.h"

#include "crc32c.h"
#include "crew.h"
#include "inverse.h"
#include "inverse_words.h"
#include "codec/base/survey.h"

/* Buckets are decoded in chunks of at most this many runs, which stay in the cache. */
#define CHUNK_RUNS 16384

/* From these mean lengths of a run on, the run map is squared once, or twice. Up to a length of ten
 * pairs would be a tenth faster, but only the run map lets words be tried, which gain more. */
#define RUN_LENGTH_FOR_STRIDE_2 LEAST_RUN_LENGTH_FOR_WORDS
#define RUN_LENGTH_FOR_STRIDE_4 14

/* The walks of a batch of line order end at different times, so each has several stretches. */
#define LINE_BATCH_WALKS (8 * MAX_WALKS)
/* Words take fewer at once, so that a batch is still cached for its checksum. */
#define WORD_BATCH_WALKS 128

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
#define MIN_RUNS_FOR_PAIRS 256 /* within a fuzzer's reach */
#define MIN_BYTES_TO_SHARE 1024
#else
#define MIN_RUNS_FOR_PAIRS (1 << 17)
#define MIN_BYTES_TO_SHARE (1 << 18)
#endif

typedef struct {
    BodySource *source;
    bool audit; /* also check what only a search relies on */
    uint8_t *text;
    const Inverse *inverse;
    uint32_t stride;      /* bytes that a step of `inverse` reads */
    uint32_t batch_walks; /* stretches in a batch */
    void *table;          /* the memory of `inverse`, in the workspace */
    bool by_words;        /* the walks use `words`, which lies in the memory of `table` */
    WordTable words;
    Sample *samples; /* sample_count + 2, so that each stretch has one at either end */
    void *reading;   /* the coder's reading memory; see buckets_open() */
    Head head;
    SnapshotRoom room;      /* holds the snapshot of the superbucket that is being decoded */
    uint32_t next_row[256]; /* where LF takes the next occurrence of each symbol */
    /* The arrays of a RunList, for each of the buckets that are decoded together. */
    uint32_t starts[MAX_LANES][CHUNK_RUNS + 1];
    uint8_t bytes[MAX_LANES][CHUNK_RUNS];
} Decoder;

/* The longer the runs, the more a squaring saves and the less it costs. With short runs pairs
 * are faster, unless the block is too small to repay their fixed tables. */
static void choose_inverse(Decoder *decoder, bool forces_words)
{
    const Head *head = &decoder->head;
    uint32_t run_length = head->text_size / head->run_count;
    decoder->inverse = &inverse_by_runs;
    decoder->stride = run_length >= RUN_LENGTH_FOR_STRIDE_4   ? 4
                      : run_length >= RUN_LENGTH_FOR_STRIDE_2 ? 2
                                                              : 1;
    /* In text order the walks go in step, so a stride must divide the interval. */
    uint32_t divisible = head->order == TEXT_ORDER ? head->sample_interval : 0;
    if (decoder->stride == 1 && head->run_count >= MIN_RUNS_FOR_PAIRS && divisible % 2 == 0 &&
        !forces_words) {
        decoder->inverse = &inverse_by_pairs;
        decoder->stride = 2;
    }
    while (divisible % decoder->stride)
        decoder->stride /= 2;
}

/* Checks that the snapshot lists exactly the symbols that the bucket has, with their counts. The
 * last bucket of a superbucket stores no counts. */
static Status audit_counts(const Snapshot *snapshot, uint32_t member, const uint32_t counts[256])
{
    uint32_t unexplained[256];
    memcpy(unexplained, counts, sizeof unexplained);
    for (uint32_t entry = snapshot->starts[member].entry;
         entry < snapshot->starts[member + 1].entry; entry++) {
        uint32_t *count = &unexplained[snapshot->bytes[entry]];
        if (!*count || (member + 1 < snapshot->bucket_count && *count != snapshot->counts[entry]))
            return MALFORMED;
        *count = 0;
    }
    for (int byte = 0; byte < 256; byte++) {
        if (unexplained[byte])
            return MALFORMED;
    }
    return OK;
}

/* Gives the inverse all the runs of a bucket, of which `runs` already holds the first few. */
static Status finish_bucket(Decoder *decoder, BucketReader *bucket, BucketName name, RunList *runs)
{
    uint32_t counts[256];
    memcpy(counts, decoder->next_row, sizeof counts);
    for (; bucket->runs_left; restart_runs(runs, bucket)) {
        TRY(bucket_read(bucket, UINT32_MAX, CHUNK_RUNS, runs));
        decoder->inverse->add_runs(decoder->table, runs, decoder->next_row);
    }
    for (int byte = 0; decoder->audit && byte < 256; byte++)
        counts[byte] = decoder->next_row[byte] - counts[byte];
    return decoder->audit ? audit_counts(name.snapshot, name.member, counts) : OK;
}

static Status decode_together(Decoder *decoder, const Snapshot *snapshot, uint32_t first)
{
    uint32_t count = smaller(MAX_LANES, snapshot->bucket_count - first);
    BucketReader buckets[MAX_LANES];
    BucketName names[MAX_LANES];
    RunList runs[MAX_LANES], *lists[MAX_LANES];
    for (uint32_t i = 0; i < MAX_LANES; i++) {
        names[i] = (BucketName){snapshot, first + i};
        runs[i] = (RunList){0, decoder->starts[i], decoder->bytes[i]};
        lists[i] = &runs[i];
    }
    TRY(buckets_open(buckets, names, count, &decoder->head, &decoder->reading, decoder->source));
    TRY(buckets_read_together(buckets, lists, count, CHUNK_RUNS));
    for (uint32_t i = 0; i < count; i++)
        TRY(finish_bucket(decoder, &buckets[i], names[i], &runs[i]));
    return OK;
}

/* The inverses trust that the runs agree with the totals, so this keeps their walks in bounds. */
static Status check_occ(const Decoder *decoder, const uint32_t occ[256])
{
    for (int byte = 0; byte < 256; byte++) {
        if (decoder->head.first_row[byte] + occ[byte] != decoder->next_row[byte])
            return MALFORMED;
    }
    return OK;
}

static Status decode_buckets(Decoder *decoder)
{
    const Snapshot *snapshot = &decoder->room.snapshot;
    memcpy(decoder->next_row, decoder->head.first_row, sizeof decoder->next_row);
    for (uint32_t number = 0; number < decoder->head.superbucket_count; number++) {
        TRY(snapshot_read(&decoder->head, decoder->source, number, &decoder->room));
        TRY(check_occ(decoder, snapshot->occ));
        for (uint32_t member = 0; member < snapshot->bucket_count; member += MAX_LANES)
            TRY(decode_together(decoder, snapshot, member));
    }
    return check_occ(decoder, decoder->head.totals);
}

static void advance(const Decoder *decoder, Walks *walks, uint32_t distance)
{
    decoder->inverse->walk(decoder->table, walks, distance);
    for (uint32_t i = 0; i < walks->count; i++)
        walks->ends[i] -= distance;
}

/* Restores the text from sample `first` to sample `stop`. Each walk must end on the sample before
 * its own. Walk 0 is the highest, which is shorter than the rest if it starts from the end. */
static Status walk_stretches(const Decoder *decoder, uint32_t first, uint32_t stop)
{
    const Head *head = &decoder->head;
    uint8_t *text = decoder->text;
    Walks walks = {.count = stop - first};
    for (uint32_t i = 0; i < walks.count; i++) {
        walks.rows[i] = decoder->samples[stop - i].row;
        walks.ends[i] =
            text + decoder->samples[stop - i].offset / decoder->stride * decoder->stride;
    }
    uint32_t shortest = (uint32_t)(walks.ends[0] - text) - decoder->samples[stop - 1].offset;
    advance(decoder, &walks, shortest);
    bool sound = walks.rows[0] == decoder->samples[stop - 1].row;

    walks.count--;
    for (uint32_t i = 0; i < walks.count; i++) {
        walks.rows[i] = walks.rows[i + 1];
        walks.ends[i] = walks.ends[i + 1];
    }
    if (walks.count)
        advance(decoder, &walks, head->sample_interval - shortest);
    for (uint32_t i = 0; i < walks.count; i++)
        sound &= walks.rows[i] == decoder->samples[stop - 2 - i].row;
    return sound ? OK : MALFORMED;
}

static Status walk_line_stretches(const Decoder *decoder, uint32_t first, uint32_t stop)
{
    LineWalks walks = {.text = decoder->text, .text_size = decoder->head.text_size};
    line_walks_start(&walks, &decoder->samples[first], &decoder->samples[stop]);
    decoder->inverse->walk_lines(decoder->table, &walks);
    return walks.sound ? OK : MALFORMED;
}

static uint32_t first_sample_of(const Decoder *decoder, uint32_t batch)
{
    return smaller(batch * decoder->batch_walks, decoder->head.sample_count + 1);
}

static int walk_batch(const void *task, uint32_t batch)
{
    const Decoder *decoder = task;
    uint32_t first = first_sample_of(decoder, batch), stop = first_sample_of(decoder, batch + 1);
    if (decoder->by_words) {
        const Sample *samples = decoder->samples;
        return walk_words(&decoder->words, &samples[first], &samples[stop], decoder->text)
                   ? OK
                   : MALFORMED;
    }
    return decoder->head.order == TEXT_ORDER ? walk_stretches(decoder, first, stop)
                                             : walk_line_stretches(decoder, first, stop);
}

static Status restore_text(Decoder *decoder)
{
    const Head *head = &decoder->head;
    uint32_t stretches = head->sample_count + 1, crc = 0, checked = 0;
    uint32_t most_walks = decoder->by_words           ? WORD_BATCH_WALKS
                          : head->order == TEXT_ORDER ? MAX_WALKS
                                                      : LINE_BATCH_WALKS;
    decoder->batch_walks = divide_up(stretches, divide_up(stretches, most_walks));
    uint32_t batches = divide_up(stretches, decoder->batch_walks);
    Crew crew = {.do_part = walk_batch,
                 .task = decoder,
                 .least_to_share = 2 + MIN_BYTES_TO_SHARE / divide_up(head->text_size, batches),
                 .left = (int)batches,
                 .back = (int)batches};
    Status status = OK;
    for (uint32_t batch = 0; status == OK && crew_claim(&crew); batch++) {
        status = walk_batch(decoder, batch);
        uint32_t stop =
            smaller(decoder->samples[first_sample_of(decoder, batch + 1)].offset, head->text_size);
        crc = crc32c(crc, decoder->text + checked, stop - checked); /* while it is cached */
        checked = stop;
    }
    TRY(crew_dismiss(&crew));
    TRY(status);
    crc = crc32c(crc, decoder->text + checked, head->text_size - checked);
    return crc == decoder->source->text_crc ? OK : BAD_CHECKSUM;
}

/* In line order the walks have checked the samples. */
static Status audit_lines(const Decoder *decoder)
{
    if (decoder->head.order == LINE_ORDER)
        return OK;
    uint32_t interval = decoder->head.sample_interval;
    for (uint32_t k = 0; k < decoder->head.sample_count; k++) {
        if (count_newlines(decoder->text + k * interval, interval) !=
            decoder->samples[k + 1].line - decoder->samples[k].line)
            return MALFORMED;
    }
    return OK;
}

static Status build_table(Decoder *decoder, Workspace *workspace)
{
    const Head *head = &decoder->head;
    const char *forced = workspace->forced_delimiters;
    choose_inverse(decoder, forced);
    bool tries_words = decoder->inverse == &inverse_by_runs && (forced || may_suit_words(head));
    size_t size = decoder->inverse->memory_size(head, decoder->stride);
    if (tries_words && size < word_inverse_memory(head, forced))
        size = word_inverse_memory(head, forced);
    if (!(decoder->table = workspace_reserve(workspace, size)))
        return NO_MEMORY;
    decoder->inverse->begin(decoder->table, head, decoder->stride, decoder->text);
    TRY(decode_buckets(decoder));
    /* In text order the last walk starts from row 0, the empty suffix. */
    uint32_t *last_row = &decoder->samples[head->sample_count + 1].row;
    *last_row = 0;
    if (tries_words) {
        Arena spare;
        decoder->words.map = run_map_in(decoder->table, size, &spare);
        decoder->by_words = prepare_words(&decoder->words, decoder->samples, forced, spare);
    }
    if (!(workspace->went_by_words = decoder->by_words))
        *last_row = decoder->inverse->finish(decoder->table);
    return OK;
}

static Status decode(Decoder *decoder, Workspace *workspace)
{
    TRY(head_read(&decoder->head, decoder->source));
    TRY(samples_read(&decoder->head, decoder->source, &decoder->samples));
    TRY(build_table(decoder, workspace));
    TRY(restore_text(decoder));
    const Head *head = &decoder->head;
    if (head->column_size > head->text_size && decoder->text[head->text_size - 1] == '\n')
        return MALFORMED; /* an LF is added only where there is none */
    return decoder->audit ? audit_lines(decoder) : OK;
}

Status decode_block(BodySource *source, Workspace *workspace, bool audit, int threads,
                    uint8_t *text)
{
    Decoder *decoder = malloc(sizeof *decoder);
    if (!decoder)
        return NO_MEMORY;
    /* Clearing the large members too would be most of a small block's time. */
    memset(decoder, 0, offsetof(Decoder, head));
    decoder->source = source;
    decoder->audit = audit;
    decoder->text = text;
    crew_clock_in(threads);
    Status status = decode(decoder, workspace);
    crew_clock_out();
    free(decoder->samples);
    free(decoder->reading);
    head_free(&decoder->head);
    free(decoder);
    return status;
}
