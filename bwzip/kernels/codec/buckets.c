#include "buckets.h"

#include "huffman_buckets.h"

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
        mtf_start(&bucket->list, names[i].snapshot->bytes + start->entry,
                  next->entry - start->entry);
        huffman_bucket_start(bucket);
    }
    return OK;
}

Status bucket_read(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs)
{
    if (!bucket->runs_left)
        return OK;
    TRY(huffman_bucket_read(bucket, position, capacity, runs));
    if (bucket->runs_left)
        return OK;
    return bucket->position == bucket->end ? reader_finish(&bucket->reader) : MALFORMED;
}

Status buckets_read_together(BucketReader *buckets, RunList *const *lists, uint32_t count,
                             uint32_t wanted)
{
    for (uint32_t i = 0; i < count; i++) {
        restart_runs(lists[i], &buckets[i]);
        wanted = smaller(wanted, buckets[i].runs_left - 1);
    }
    return huffman_buckets_read(buckets, lists, count, wanted / GROUP_TOKENS);
}
