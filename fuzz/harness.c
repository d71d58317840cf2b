#include "harness.h"

/* Walks are slow under the sanitizers, so each query is kept short. */
#define MAX_HITS 24
#define MAX_EXTRACT 64
#define MAX_LINE 200

static Status read_body(void *bytes, uint32_t offset, uint32_t size, uint8_t *into)
{
    memcpy(into, (const uint8_t *)bytes + offset, size);
    return OK;
}

BodySource source_of(const Body *body)
{
    return (BodySource){
        .read = read_body,
        .context = (void *)body->bytes,
        .body_size = body->size,
        .text_size = body->text_size,
        .text_crc = body->text_crc,
    };
}

Status decode_body(const Body *body, bool audit, uint8_t *text)
{
    BodySource source = source_of(body);
    Workspace workspace = {0};
    Status status = decode_block(&source, &workspace, audit, audit ? 1 : 2, text);
    workspace_free(&workspace);
    free(source.buffer);
    return status;
}

Spot *spots_of(Rows rows)
{
    Spot *spots = calloc(rows.stop - rows.first + 1, sizeof *spots);
    for (uint32_t row = rows.first; row < rows.stop; row++)
        spots[row - rows.first].row = row;
    return spots;
}

static uint32_t newlines_before(const uint8_t *text, uint32_t offset)
{
    uint32_t count = 0;
    for (uint32_t at = 0; at < offset; at++)
        count += text[at] == '\n';
    return count;
}

static void require_true_lines(Index *index, const uint8_t *text, const Spot *hits, uint32_t count)
{
    uint32_t size = index->head.text_size, hits_covered = 0;
    LineList list = {.placed = true};
    Status status = extract_lines(index, hits, count, MAX_LINE, &list);
    REQUIRE(status == OK || status == LINE_TOO_LONG);
    for (const Line *line = list.lines; status == OK && line < list.lines + list.count; line++) {
        size_t start = line->start.offset, stop = start + line->size;
        REQUIRE(stop <= size && !memcmp(text + start, list.text.bytes + line->at, line->size));
        REQUIRE((start == 0 || text[start - 1] == '\n') &&
                (stop == size || text[stop - 1] == '\n'));
        REQUIRE(line->start.line == newlines_before(text, (uint32_t)stop - 1));
        for (uint32_t i = 0; i < count; i++)
            hits_covered += start <= hits[i].offset && hits[i].offset < stop;
    }
    REQUIRE(status != OK || hits_covered == count);
    free(list.lines);
    free(list.text.bytes);
}

static void require_true_matches(Index *index, const uint8_t *text, const Alternative *needle)
{
    uint32_t size = index->head.text_size, expected = 0, ranges;
    for (uint32_t at = 0; at + needle->size <= size; at++)
        expected += text[at] == needle->bytes[0] && !memcmp(text + at, needle->bytes, needle->size);
    Rows found[2];
    REQUIRE(find_needle(index, needle, 1, 1, found, &ranges) == OK);
    REQUIRE(ranges == 1 && found[0].stop - found[0].first == expected);

    uint32_t count = smaller(expected, MAX_HITS);
    Spot *hits = spots_of((Rows){found[0].first, found[0].first + count});
    REQUIRE(locate_spots(index, hits, count) == OK);
    for (const Spot *hit = hits; hit < hits + count; hit++)
        REQUIRE(hit->offset + needle->size <= size &&
                !memcmp(text + hit->offset, needle->bytes, needle->size));
    require_true_lines(index, text, hits, count);
    free(hits);
}

void require_true_index(const Body *body, const uint8_t *text)
{
    BodySource source = source_of(body);
    Index *index;
    REQUIRE(index_open(&source, &index) == OK);

    /* The checksum picks the queries, so any change to the text tries others. */
    uint32_t size = body->text_size, start = body->text_crc % size, offset;
    uint32_t length = smaller(size - start, 1 + (body->text_crc >> 16) % MAX_EXTRACT);
    uint8_t extracted[MAX_EXTRACT];
    REQUIRE(extract_range(index, start, start + length, extracted) == OK);
    REQUIRE(!memcmp(extracted, text + start, length));

    require_true_matches(index, text,
                         &(Alternative){text + start, smaller(length, 1 + length % 4), 0});

    uint32_t line = newlines_before(text, start + length);
    REQUIRE(find_line_start(index, line, &offset) == OK);
    REQUIRE(offset <= size && newlines_before(text, offset) == line);
    REQUIRE(offset == 0 || text[offset - 1] == '\n');

    index_close(index);
    free(source.buffer);
}
