/* Writes and reads a Head. After a successful read every offset in it lies within the body, and
 * every position within the column. */
#include "head.h"

#include <stdlib.h>

#include "coders.h"
#include "samples.h"

/* A field that gives the width of other fields has this many bits. */
#define WIDTH_BITS 5

#define SUPERBUCKET_BUCKETS_BITS 6
_Static_assert(1 << SUPERBUCKET_BUCKETS_BITS == MAX_SUPERBUCKET_BUCKETS, "any value is in range");

/* The totals are stored in groups of this many symbols. */
#define TOTALS_GROUP 16

/* The orders of a snapshot's codes. Counts are skewed, so a typical one is far below the mean, and
 * a typical symbol is near the front of the alphabet. */
#define MEAN_COUNT_DIVISOR 16
#define ALPHABET_DIVISOR 8
#define MAX_STATE_ORDER 4

/* The directory is stored as one list for each field of SuperbucketStart. */
typedef enum { POSITIONS, SNAPSHOT_OFFSETS, BUCKET_OFFSETS, DIRECTORY_LISTS } DirectoryList;

/* An insertion sort, which keeps symbols with equal totals in their own order. */
static void list_alphabet(Head *head)
{
    uint32_t size = 0;
    for (uint32_t byte = 0; byte < 256; byte++) {
        if (!head->totals[byte])
            continue;
        uint32_t at = size++;
        for (; at > 0 && head->totals[head->alphabet[at - 1]] < head->totals[byte]; at--)
            head->alphabet[at] = head->alphabet[at - 1];
        head->alphabet[at] = (uint8_t)byte;
    }
    head->alphabet_size = size;
}

Status head_start(Head *head, Coder coder, uint32_t text_size)
{
    head->order = order_of(coder);
    head->coder = entropy_coder_of(coder);
    head->text_size = text_size;
    head->starts = NULL;
    head->model = calloc(1, head->coder->model_size);
    return head->model ? OK : NO_MEMORY;
}

void head_free(Head *head)
{
    free(head->starts);
    free(head->model);
}

void head_derive(Head *head)
{
    head->bucket_count = divide_up(head->run_count, head->bucket_runs);
    head->superbucket_count = divide_up(head->bucket_count, head->superbucket_buckets);
    head->newlines = head->totals[symbol_of(head->order, '\n')];
    uint32_t sampled = head->order == TEXT_ORDER ? head->column_size : head->newlines;
    head->sample_count = (sampled - 1) / head->sample_interval;
    head->first_row[0] = head->order == TEXT_ORDER; /* Its row 0 is the empty suffix. */
    for (uint32_t byte = 0; byte < 256; byte++) {
        head->first_row[byte + 1] = head->first_row[byte] + head->totals[byte];
        head->count_orders[byte] =
            (uint8_t)bit_length(head->totals[byte] / head->bucket_count / MEAN_COUNT_DIVISOR);
    }
    list_alphabet(head);
    head->state_order =
        smaller(bit_length(head->alphabet_size / ALPHABET_DIVISOR), MAX_STATE_ORDER);
}

/* Each group has a bit that says whether any of its symbols occurs. If so, each symbol has a bit
 * that says whether it does, followed by its total. */
static void write_totals(const Head *head, BitWriter *writer)
{
    uint32_t order = bit_length(head->column_size) / 2;
    for (const uint32_t *totals = head->totals; totals < head->totals + 256;
         totals += TOTALS_GROUP) {
        uint32_t used = 0;
        for (int i = 0; i < TOTALS_GROUP; i++)
            used |= totals[i];
        put_bits(writer, used != 0, 1);
        for (int i = 0; used && i < TOTALS_GROUP; i++) {
            put_bits(writer, totals[i] != 0, 1);
            if (totals[i])
                put_number(writer, totals[i] - 1, order);
        }
    }
}

static Status read_totals(Head *head, BitReader *reader)
{
    uint32_t order = bit_length(head->column_size) / 2;
    uint64_t sum = 0;
    for (uint32_t *totals = head->totals; totals < head->totals + 256; totals += TOTALS_GROUP) {
        bool used = get_bits(reader, 1);
        for (int i = 0; i < TOTALS_GROUP; i++) {
            bool occurs = used && get_bits(reader, 1);
            sum += totals[i] = occurs ? get_number(reader, order, 1, head->column_size) : 0;
        }
    }
    return sum == head->column_size ? OK : MALFORMED;
}

static uint32_t *list_item(const Head *head, uint32_t superbucket, DirectoryList list)
{
    SuperbucketStart *start = &head->starts[superbucket];
    return list == POSITIONS          ? &start->position
           : list == SNAPSHOT_OFFSETS ? &start->snapshot_offset
                                      : &start->bucket_offset;
}

/* A list is the differences between its items, all in one width. */
static void write_list(const Head *head, DirectoryList list, BitWriter *writer)
{
    uint32_t widest = 0;
    for (uint32_t i = 0; i < head->superbucket_count; i++)
        widest |= *list_item(head, i + 1, list) - *list_item(head, i, list);
    put_bits(writer, bit_length(widest), WIDTH_BITS);
    for (uint32_t i = 0; i < head->superbucket_count; i++)
        put_bits(writer, *list_item(head, i + 1, list) - *list_item(head, i, list),
                 bit_length(widest));
}

/* The items rise, and none passes `limit`. Returns the last. */
static uint32_t read_list(const Head *head, DirectoryList list, uint32_t limit, BitReader *reader)
{
    uint32_t width = get_bits(reader, WIDTH_BITS), sum = *list_item(head, 0, list) = 0;
    for (uint32_t i = 1; i <= head->superbucket_count; i++)
        *list_item(head, i, list) = sum += within(reader, get_bits(reader, width), 1, limit - sum);
    return sum;
}

void head_write(const Head *head, uint32_t text_crc, BitWriter *writer)
{
    uint32_t width = bit_length(head->column_size);
    put_bits(writer, 0, HEAD_SIZE_BITS); /* This is filled in at the end. */
    if (head->order == TEXT_ORDER)
        put_bits(writer, head->primary_row, width);
    else
        put_bits(writer, head->column_size - head->text_size, 1);
    put_bits(writer, head->run_count, width);
    put_bits(writer, head->bucket_runs, width);
    put_bits(writer, head->superbucket_buckets - 1, SUPERBUCKET_BUCKETS_BITS);
    put_bits(writer, head->sample_interval, width);
    put_bits(writer, head->sample_bits, WIDTH_BITS);
    write_totals(head, writer);
    head->coder->write_model(head->model, writer);
    for (DirectoryList list = 0; list < DIRECTORY_LISTS; list++)
        write_list(head, list, writer);
    size_t size = writer->size + (writer->pending_bits != 0) + CHECKSUM_SIZE;
    for (int i = 0; i < HEAD_SIZE_BITS / 8 && !writer->failed; i++)
        writer->bytes[i] = (uint8_t)(size >> 8 * i);
    writer_end_piece(writer, 0, piece_seed(text_crc, HEAD_PIECE, 0));
}

static Status read_directory(Head *head, uint32_t body_size, BitReader *reader)
{
    head->starts = malloc((head->superbucket_count + 1) * sizeof *head->starts);
    if (!head->starts)
        return NO_MEMORY;
    uint32_t positions = read_list(head, POSITIONS, head->column_size, reader);
    head->samples_at = head->snapshots_at + read_list(head, SNAPSHOT_OFFSETS, body_size, reader);
    head->buckets_at = head->samples_at + samples_size(head);
    uint64_t end = (uint64_t)head->buckets_at + read_list(head, BUCKET_OFFSETS, body_size, reader);
    return positions == head->column_size && end == body_size ? reader_finish(reader) : MALFORMED;
}

Status head_read(Head *head, BodySource *source)
{
    BitReader reader;
    TRY(head_start(head, source->coder, source->text_size));
    TRY(read_head_piece(source, &head->snapshots_at, &reader));
    head->column_size = head->text_size + (head->order == LINE_ORDER ? get_bits(&reader, 1) : 0);
    uint32_t size = head->column_size, width = bit_length(size);
    head->primary_row = head->order == TEXT_ORDER
                            ? within(&reader, get_bits(&reader, width), 1, size)
                            : NO_PRIMARY_ROW;
    head->run_count = within(&reader, get_bits(&reader, width), 1, size);
    head->bucket_runs = within(&reader, get_bits(&reader, width), 1, head->run_count);
    head->superbucket_buckets = get_bits(&reader, SUPERBUCKET_BUCKETS_BITS) + 1;
    head->sample_interval = within(&reader, get_bits(&reader, width), 1, size);
    head->sample_bits = get_bits(&reader, WIDTH_BITS);
    TRY(read_totals(head, &reader));
    if (head->order == LINE_ORDER && !head->totals[LF_SYMBOL])
        return MALFORMED;
    TRY(head->coder->read_model(head->model, &reader));
    head_derive(head);
    if (head->superbucket_count > MAX_SUPERBUCKETS || head->sample_count > MAX_SAMPLES)
        return MALFORMED;
    return read_directory(head, source->body_size, &reader);
}
