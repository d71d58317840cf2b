#include "buckets.h"

#include <assert.h>

Status buckets_open(BucketReader *buckets, const BucketName *names, uint32_t count,
                    const Head *head, void **reading, BodySource *source)
{
    assert(count >= 1 && count <= MAX_LANES);
    PiecePlace places[MAX_LANES] = {{0}};
    BitReader readers[MAX_LANES];
    for (uint32_t i = 0; i < count; i++) {
        const BucketStart *start = &names[i].snapshot->starts[names[i].member];
        places[i] = (PiecePlace){.number = names[i].snapshot->number * head->superbucket_buckets +
                                           names[i].member,
                                 .offset = head->buckets_at + start->offset,
                                 .size = start[1].offset - start->offset};
    }
    if (!*reading && !(*reading = head->coder->new_reading(head->model)))
        return NO_MEMORY;
    TRY(read_pieces(source, BUCKET_PIECE, places, count, readers));
    for (uint32_t i = 0; i < count; i++) {
        const Snapshot *snapshot = names[i].snapshot;
        const BucketStart *start = &snapshot->starts[names[i].member], *next = start + 1;
        buckets[i] = (BucketReader){.coder = head->coder,
                                    .reader = readers[i],
                                    .runs_left = runs_in(head, places[i].number),
                                    .position = start->position,
                                    .end = next->position};
        BucketState state = {.symbols = snapshot->bytes + start->entry,
                             .counts = snapshot->counts + start->entry,
                             .size = next->entry - start->entry};
        TRY(head->coder->start_bucket(*reading, i, state, &buckets[i]));
    }
    return OK;
}

Status bucket_read(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs)
{
    if (!bucket->runs_left)
        return OK;
    TRY(bucket->coder->read(bucket, position, capacity, runs));
    /* The last run must end where the snapshot says that the bucket does. */
    return bucket->runs_left || bucket->position == bucket->end ? OK : MALFORMED;
}

Status buckets_read_together(BucketReader *buckets, RunList *const *lists, uint32_t count,
                             uint32_t wanted)
{
    for (uint32_t i = 0; i < count; i++) {
        restart_runs(lists[i], &buckets[i]);
        wanted = smaller(wanted, buckets[i].runs_left - 1);
    }
    return buckets->coder->read_together(buckets, lists, count, wanted / GROUP_TOKENS);
}
