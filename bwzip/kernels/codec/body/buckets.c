#include "buckets.h"

#include <stdlib.h>

#include "codec/huffman/huffman_buckets.h"

Status buckets_open(BucketReader *buckets, const BucketName *names, uint32_t count,
                    const Head *head, Lookups *lookups, BodySource *source)
{
    PiecePlace places[MAX_LANES] = {{0}};
    BitReader readers[MAX_LANES];
    for (uint32_t i = 0; i < count; i++) {
        const BucketStart *start = &names[i].snapshot->starts[names[i].member];
        places[i] =
            (PiecePlace){names[i].snapshot->number * head->superbucket_buckets + names[i].member,
                         head->buckets_at + start->offset, start[1].offset - start->offset};
    }
    if (head->is_strong && !lookups->strong_readers &&
        !(lookups->strong_readers = malloc(MAX_LANES * sizeof(StrongReader))))
        return NO_MEMORY;
    TRY(read_pieces(source, BUCKET_PIECE, places, count, readers));
    for (uint32_t i = 0; i < count; i++) {
        const BucketStart *start = &names[i].snapshot->starts[names[i].member], *next = start + 1;
        BucketReader *bucket = &buckets[i];
        bucket->reader = readers[i];
        bucket->model = &head->model;
        bucket->lookups = lookups;
        bucket->runs_left = runs_in(head, places[i].number);
        bucket->position = start->position;
        bucket->end = next->position;
        bucket->strong = head->is_strong ? &lookups->strong_readers[i] : NULL;
        const uint8_t *state = names[i].snapshot->bytes + start->entry;
        if (bucket->strong) {
            TRY(strong_start(bucket->strong, &head->scores, state,
                             names[i].snapshot->counts + start->entry, next->entry - start->entry,
                             &readers[i]));
        } else {
            mtf_start(&bucket->list, state, next->entry - start->entry);
            huffman_bucket_start(bucket);
        }
    }
    return OK;
}

/* Adds `count` runs to each list. */
static Status read_strong(BucketReader *buckets, RunList *const *lists, uint32_t lanes,
                          uint32_t count)
{
    StrongLane jobs[MAX_LANES] = {{0}};
    for (uint32_t i = 0; i < lanes; i++)
        jobs[i] = (StrongLane){buckets[i].strong, lists[i]->bytes + lists[i]->count,
                               lists[i]->starts + lists[i]->count};
    TRY(strong_read(jobs, lanes, count));
    for (uint32_t i = 0; i < lanes; i++) {
        buckets[i].position = lists[i]->starts[lists[i]->count += count];
        buckets[i].runs_left -= count;
    }
    return OK;
}

Status bucket_read(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs)
{
    if (!bucket->runs_left)
        return OK;
    while (bucket->strong && bucket->runs_left && runs->count < capacity &&
           bucket->position <= position)
        TRY(read_strong(bucket, &runs, 1, smaller(GROUP_TOKENS, bucket->runs_left)));
    if (!bucket->strong)
        TRY(huffman_bucket_read(bucket, position, capacity, runs));
    if (bucket->runs_left)
        return OK;
    if (bucket->position != bucket->end)
        return MALFORMED;
    return bucket->strong ? OK : reader_finish(&bucket->reader);
}

Status buckets_read_together(BucketReader *buckets, RunList *const *lists, uint32_t count,
                             uint32_t wanted)
{
    for (uint32_t i = 0; i < count; i++) {
        restart_runs(lists[i], &buckets[i]);
        wanted = smaller(wanted, buckets[i].runs_left - 1);
    }
    if (buckets->strong)
        return read_strong(buckets, lists, count, wanted / GROUP_TOKENS * GROUP_TOKENS);
    return huffman_buckets_read(buckets, lists, count, wanted / GROUP_TOKENS);
}
