/* Occ(symbol, position) is the sum of three counts: before the superbucket, from its snapshot; in
 * the superbucket's earlier buckets, from the snapshot too; and in the position's own bucket, whose
 * runs must be decoded unless its state shows that it lacks the symbol. */
#include "occ.h"

#include <assert.h>
#include <stdlib.h>

#include "runlist.h"

/* A bucket is first decoded only as far as is needed. Keeping it costs about three such visits,
 * mostly in page faults, so it is kept once it has had these. */
#define VISITS_BEFORE_KEEPING 2

struct Superbucket {
    Snapshot snapshot;
    RunList *kept[MAX_SUPERBUCKET_BUCKETS];  /* all the runs of each bucket, or NULL */
    uint8_t visits[MAX_SUPERBUCKET_BUCKETS]; /* how often each was decoded in part */
    uint32_t entries[];                      /* the snapshot's counts, then its bytes */
};

Status index_open(BodySource *source, Index **result)
{
    /* It is not cleared, as most of it is never touched. */
    Index *index = malloc(sizeof *index);
    if (!index)
        return NO_MEMORY;
    index->source = source;
    index->superbuckets = NULL;
    index->samples = NULL;
    index->recent = (RunList){0, NULL, NULL};
    index->reading = NULL;
    Status status = head_read(&index->head, source);
    if (status == OK &&
        !(index->superbuckets = calloc(index->head.superbucket_count, sizeof(Superbucket *))))
        status = NO_MEMORY;
    if (status == OK)
        *result = index;
    else
        index_close(index);
    return status;
}

void index_close(Index *index)
{
    for (uint32_t number = 0; index->superbuckets && number < index->head.superbucket_count;
         number++) {
        Superbucket *superbucket = index->superbuckets[number];
        for (uint32_t member = 0; superbucket && member < superbucket->snapshot.bucket_count;
             member++)
            free(superbucket->kept[member]);
        free(superbucket);
    }
    free(index->superbuckets);
    free(index->samples);
    free(index->recent.starts);
    free(index->reading);
    head_free(&index->head);
    free(index);
}

Status index_load_samples(Index *index)
{
    return index->samples ? OK : samples_read(&index->head, index->source, &index->samples);
}

static Status load_superbucket(Index *index, uint32_t number, Superbucket **result)
{
    if (!index->superbuckets[number]) {
        TRY(snapshot_read(&index->head, index->source, number, &index->room));
        const Snapshot *read = &index->room.snapshot;
        size_t entries = read->starts[read->bucket_count].entry;
        Superbucket *made = malloc(sizeof *made + entries * (sizeof(uint32_t) + 1));
        if (!made)
            return NO_MEMORY;
        *made = (Superbucket){.snapshot = *read};
        made->snapshot.counts = memcpy(made->entries, read->counts, entries * sizeof(uint32_t));
        made->snapshot.bytes = memcpy(made->entries + entries, read->bytes, entries);
        index->superbuckets[number] = made;
    }
    *result = index->superbuckets[number];
    return OK;
}

Status index_snapshot(Index *index, uint32_t number, const Snapshot **snapshot)
{
    Superbucket *superbucket;
    TRY(load_superbucket(index, number, &superbucket));
    *snapshot = &superbucket->snapshot;
    return OK;
}

/* The superbucket that holds a position of the column, and which of its buckets does. */
static Status find_bucket(Index *index, uint32_t position, Superbucket **superbucket,
                          uint32_t *member)
{
    assert(position < index->head.column_size);
    uint32_t number = 0;
    for (uint32_t count = index->head.superbucket_count; count > 1; count -= count / 2)
        number += index->head.starts[number + count / 2].position <= position ? count / 2 : 0;
    TRY(load_superbucket(index, number, superbucket));
    for (*member = 0; (*superbucket)->snapshot.starts[*member + 1].position <= position;)
        ++*member;
    return OK;
}

/* Decodes a bucket's runs until `position` is covered. The list has room for all of them. */
static Status decode_up_to(Index *index, const Snapshot *snapshot, uint32_t member,
                           uint32_t position, RunList *runs)
{
    BucketReader bucket;
    Status status = buckets_open(&bucket, &(BucketName){snapshot, member}, 1, &index->head,
                                 &index->reading, index->source);
    if (status == OK) {
        restart_runs(runs, &bucket);
        status = bucket_read(&bucket, position, UINT32_MAX, runs);
    }
    if (status != OK)
        runs->count = 0;
    return status;
}

static Status keep_bucket(Index *index, Superbucket *superbucket, uint32_t member)
{
    size_t count = runs_in(&index->head,
                           superbucket->snapshot.number * index->head.superbucket_buckets + member);
    /* One allocation holds the list, its starts and its symbols. */
    RunList *runs = malloc(sizeof *runs + (count + 1) * sizeof(uint32_t) + count);
    if (!runs)
        return NO_MEMORY;
    runs->starts = (uint32_t *)(runs + 1);
    runs->bytes = (uint8_t *)(runs->starts + count + 1);
    Status status = decode_up_to(index, &superbucket->snapshot, member, UINT32_MAX, runs);
    if (status == OK)
        superbucket->kept[member] = runs;
    else
        free(runs);
    return status;
}

/* The bucket's runs, from its first to at least the one at `position`. */
static Status load_runs(Index *index, Superbucket *superbucket, uint32_t member, uint32_t position,
                        const RunList **runs)
{
    RunList *recent = &index->recent;
    *runs = recent;
    if (recent->count && recent->starts[0] <= position && position < recent->starts[recent->count])
        return OK;
    if (!superbucket->kept[member] && superbucket->visits[member] < VISITS_BEFORE_KEEPING) {
        size_t capacity = index->head.bucket_runs;
        if (!recent->starts &&
            !(recent->starts = malloc((capacity + 1) * sizeof(uint32_t) + capacity)))
            return NO_MEMORY;
        recent->bytes = (uint8_t *)(recent->starts + capacity + 1);
        superbucket->visits[member]++;
        return decode_up_to(index, &superbucket->snapshot, member, position, recent);
    }
    if (!superbucket->kept[member])
        TRY(keep_bucket(index, superbucket, member));
    *runs = superbucket->kept[member];
    return OK;
}

static uint32_t count_in_buckets(const Snapshot *snapshot, uint32_t first, uint32_t stop,
                                 uint8_t byte)
{
    uint32_t sum = 0;
    for (size_t i = snapshot->starts[first].entry, end = snapshot->starts[stop].entry; i < end; i++)
        sum += snapshot->counts[i] & -(uint32_t)(snapshot->bytes[i] == byte);
    return sum;
}

static bool bucket_uses(const Snapshot *snapshot, uint32_t member, uint8_t byte)
{
    const BucketStart *start = &snapshot->starts[member];
    return memchr(snapshot->bytes + start->entry, byte, start[1].entry - start->entry);
}

static uint32_t occ_before_bucket(const Snapshot *snapshot, uint32_t member, uint8_t byte)
{
    return snapshot->occ[byte] + count_in_buckets(snapshot, 0, member, byte);
}

Status index_extend(Index *index, uint8_t byte, uint32_t *row)
{
    const Head *head = &index->head;
    uint32_t position = row_position(head, *row), member;
    /* At either end of the column, or for a symbol that never occurs, nothing need be read. */
    uint32_t occ = position ? head->totals[byte] : 0;
    if (occ && position < head->column_size) {
        Superbucket *superbucket;
        TRY(find_bucket(index, position, &superbucket, &member));
        occ = occ_before_bucket(&superbucket->snapshot, member, byte);
        if (bucket_uses(&superbucket->snapshot, member, byte)) {
            const RunList *runs;
            TRY(load_runs(index, superbucket, member, position, &runs));
            occ += occ_in_runs(runs, run_at(runs, position), position, byte);
        }
    }
    *row = head->first_row[byte] + occ;
    return occ <= head->totals[byte] ? OK : MALFORMED;
}

Status index_state_bits(Index *index, uint64_t *bits)
{
    *bits = 0;
    for (uint32_t number = 0; number < index->head.superbucket_count; number++) {
        TRY(snapshot_read(&index->head, index->source, number, &index->room));
        *bits += index->room.snapshot.state_bits;
    }
    return OK;
}
