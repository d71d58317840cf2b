#include "buckets.h"

#include "huffman_buckets.h"

Status bucket_open(BucketReader *bucket, const Head *head, const Snapshot *snapshot,
                   uint32_t member, Lookups *lookups, BodySource *source)
{
    const BucketStart *start = &snapshot->starts[member], *next = start + 1;
    uint32_t number = snapshot->number * head->superbucket_buckets + member;
    TRY(read_piece(source, BUCKET_PIECE, number, head->buckets_at + start->offset,
                   next->offset - start->offset, &bucket->reader));
    bucket->model = &head->model;
    bucket->lookups = lookups;
    bucket->runs_left = runs_in(head, number);
    bucket->position = start->position;
    bucket->end = next->position;
    mtf_start(&bucket->list, snapshot->bytes + start->entry, next->entry - start->entry);
    huffman_bucket_start(bucket);
    return OK;
}

Status bucket_read(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs)
{
    TRY(huffman_bucket_read(bucket, position, capacity, runs));
    if (bucket->runs_left)
        return OK;
    return bucket->position == bucket->end ? reader_finish(&bucket->reader) : MALFORMED;
}

Status buckets_read_whole(const Head *head, const BucketJob *jobs, uint32_t count, Lookups *lookups,
                          BodySource *source)
{
    for (const BucketJob *job = jobs; job < jobs + count; job++) {
        BucketReader bucket;
        TRY(bucket_open(&bucket, head, job->snapshot, job->member, lookups, source));
        TRY(bucket_read(&bucket, UINT32_MAX, UINT32_MAX, job->runs));
    }
    return OK;
}
