#include "snapshots.h"

/* The order of the Exp-Golomb code for the bytes of a bucket. */
#define BUCKET_SIZE_ORDER 10

void snapshot_write(const Head *head, const Snapshot *snapshot, uint32_t text_crc,
                    BitWriter *writer)
{
    size_t piece_start = writer->size;
    uint8_t places[256]; /* A state names a symbol by its place in the alphabet. */
    for (uint32_t place = 0; place < head->alphabet_size; place++) {
        uint8_t byte = head->alphabet[place];
        places[byte] = (uint8_t)place;
        if (snapshot->number) /* Before the first superbucket every Occ is 0. */
            put_bits(writer, snapshot->occ[byte], bit_length(head->totals[byte]));
    }
    for (uint32_t bucket = 0; bucket < snapshot->bucket_count; bucket++) {
        const BucketStart *start = &snapshot->starts[bucket], *next = start + 1;
        put_bits(writer, next->entry - start->entry - 1, bit_length(head->alphabet_size - 1));
        for (uint32_t entry = start->entry; entry < next->entry; entry++)
            put_number(writer, places[snapshot->bytes[entry]], head->state_order);
        bool is_last = bucket + 1 == snapshot->bucket_count;
        bool has_counts = !is_last || head->coder->needs_all_counts;
        for (uint32_t entry = start->entry; has_counts && entry < next->entry; entry++)
            put_number(writer, snapshot->counts[entry] - 1,
                       head->count_orders[snapshot->bytes[entry]]);
        if (!is_last) /* The directory says where the last bucket ends. */
            put_number(writer, next->offset - start->offset - 1, BUCKET_SIZE_ORDER);
    }
    writer_end_piece(writer, piece_start, piece_seed(text_crc, SNAPSHOT_PIECE, snapshot->number));
}

/* Reads a bucket's symbols, and so learns at which entry the next bucket starts. */
ALWAYS_INLINE void read_state(const Head *head, Snapshot *snapshot, BucketStart *start,
                              BitReader *reader)
{
    uint64_t from = reader->position;
    uint32_t last_place = head->alphabet_size - 1, order = head->state_order;
    uint32_t size = 1 + within(reader, get_bits(reader, bit_length(last_place)), 0, last_place);
    uint8_t *bytes = snapshot->bytes + start->entry;
    for (uint32_t i = 0; i < size; i++)
        bytes[i] = head->alphabet[get_number(reader, order, 0, last_place)];
    start[1].entry = start->entry + size;
    snapshot->state_bits += (uint32_t)(reader->position - from);
}

/* Returns the position after the bucket. */
ALWAYS_INLINE uint64_t read_counts(const Head *head, Snapshot *snapshot, const BucketStart *start,
                                   BitReader *reader)
{
    uint64_t position = start->position;
    for (uint32_t entry = start->entry, stop = start[1].entry; entry < stop; entry++) {
        uint32_t order = head->count_orders[snapshot->bytes[entry]];
        position += snapshot->counts[entry] = get_number(reader, order, 1, MAX_TEXT_SIZE);
    }
    return position;
}

/* Reads where a bucket other than the last ends, in the column and in the body. Both must lie short
 * of the superbucket's end, so that the last bucket is not empty. */
ALWAYS_INLINE void read_extent(const Head *head, Snapshot *snapshot, BucketStart *start,
                               const SuperbucketStart *end, BitReader *reader)
{
    start[1].position =
        within(reader, read_counts(head, snapshot, start, reader), 0, end->position - 1);
    uint64_t offset =
        (uint64_t)start->offset + get_number(reader, BUCKET_SIZE_ORDER, 1, UINT32_MAX);
    start[1].offset = within(reader, offset, 0, end->bucket_offset - 1);
}

ALWAYS_INLINE Status parse_inline(const Head *head, Snapshot *snapshot, BitReader reader)
{
    const SuperbucketStart *from = &head->starts[snapshot->number], *end = from + 1;
    memset(snapshot->occ, 0, sizeof snapshot->occ);
    for (uint32_t place = 0; snapshot->number && place < head->alphabet_size; place++) {
        uint32_t byte = head->alphabet[place], total = head->totals[byte];
        snapshot->occ[byte] = within(&reader, get_bits(&reader, bit_length(total)), 0, total);
    }
    BucketStart *start = snapshot->starts, *last = start + snapshot->bucket_count - 1;
    *start = (BucketStart){from->position, from->bucket_offset, 0};
    for (; start < last; start++) {
        read_state(head, snapshot, start, &reader);
        read_extent(head, snapshot, start, end, &reader);
    }
    read_state(head, snapshot, last, &reader);
    if (head->coder->needs_all_counts) /* Then they must add up to exactly what is left. */
        within(&reader, read_counts(head, snapshot, last, &reader), end->position, end->position);
    else
        memset(snapshot->counts + last->entry, 0, (last[1].entry - last->entry) * sizeof(uint32_t));
    last[1].position = end->position;
    last[1].offset = end->bucket_offset;
    return reader_finish(&reader);
}

DISPATCHED(Status, parse, (const Head *head, Snapshot *snapshot, BitReader reader),
           (head, snapshot, reader))

Status snapshot_read(const Head *head, BodySource *source, uint32_t number, SnapshotRoom *room)
{
    BitReader reader;
    uint32_t offset = head->starts[number].snapshot_offset;
    uint32_t size = head->starts[number + 1].snapshot_offset - offset;
    TRY(read_piece(source, SNAPSHOT_PIECE, number, head->snapshots_at + offset, size, &reader));
    Snapshot *snapshot = snapshot_in(room);
    snapshot->number = number;
    snapshot->bucket_count = buckets_in(head, number);
    snapshot->state_bits = 0;
    return parse(head, snapshot, reader);
}
