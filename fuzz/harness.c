#include "harness.h"

/* Walks are slow under the sanitizers, so each query is kept short. */
#define MAX_HITS 24
#define MAX_EXTRACT 64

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
        .coder = body->coder,
    };
}

Status decode_body(const Body *body, bool audit, uint8_t *text)
{
    BodySource source = source_of(body);
    Workspace workspace = {.forced_delimiters = body->delimiters};
    Status status = decode_block(&source, &workspace, audit, audit ? 1 : 2, text);
    workspace_free(&workspace);
    free(source.buffer);
    return status;
}

Coder coder_from(uint8_t choice)
{
    return TEXT_HUFFMAN + choice % (CODER_LIMIT - TEXT_HUFFMAN);
}

const char *delimiters_from(uint8_t choice)
{
    static const char *const sets[8] = {NULL, "", " ", "a", "\n", " \t\n,", "\1b", "etaoin .:\""};
    return sets[choice >> 5];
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

static void require_true_lines(Stepper *stepper, const uint8_t *text, Rows rows, const Spot *hits)
{
    uint32_t size = stepper->head->text_size, count = rows.stop - rows.first, covered = 0;
    LineRequest request = {OFFSETS, size % 3, size / 3 % 3, 0};
    Gathered lines = {0};
    REQUIRE(gather_lines(stepper, &rows, 1, &request, &lines) == OK);
    for (uint32_t i = 0, stop = 0; i < lines.place_count; i++) {
        const Place *place = &lines.places[i];
        uint32_t start = place->offset,
                 end = i + 1 < lines.place_count ? place[1].position : lines.size;
        REQUIRE(start >= stop && end > place->position);
        stop = start + end - place->position;
        REQUIRE(stop <= size && !memcmp(text + start, lines.text + place->position, stop - start));
        REQUIRE((start == 0 || text[start - 1] == '\n') && text[stop - 1] == '\n');
        REQUIRE(place->line == newlines_before(text, start));
        for (const Spot *hit = hits; hit < hits + count; hit++)
            covered += start <= hit->offset && hit->offset < stop;
    }
    for (const Spot *hit = hits; hit < hits + count; hit++)
        covered += !memchr(text + hit->offset, '\n', size - hit->offset);
    REQUIRE(covered == count);
    free(lines.text);
    free(lines.places);
}

static void require_true_matches(Stepper *stepper, const uint8_t *text, const Alternative *needle)
{
    bool by_lines = stepper->head->order == LINE_ORDER;
    uint32_t size = stepper->head->text_size, expected = 0, ranges;
    for (uint32_t at = 0; at + needle->size <= size; at++)
        expected += text[at] == needle->bytes[0] && !memcmp(text + at, needle->bytes, needle->size);
    Rows found[2];
    REQUIRE(find_needle(stepper->index, needle, 1, 1, found, &ranges) == OK);
    if (by_lines && memchr(needle->bytes, '\n', needle->size)) {
        REQUIRE(ranges == 0);
        return;
    }
    REQUIRE(ranges == 1 && found[0].stop - found[0].first == expected);

    uint32_t count = smaller(expected, MAX_HITS);
    Rows rows = {found[0].first, found[0].first + count};
    Spot *hits = spots_of(rows);
    REQUIRE(locate_spots(stepper, hits, count) == OK);
    for (Spot *hit = hits; hit < hits + count; hit++) {
        hit->offset -= by_lines ? (uint32_t)needle->size : 0;
        REQUIRE(hit->offset + needle->size <= size &&
                !memcmp(text + hit->offset, needle->bytes, needle->size));
    }
    require_true_lines(stepper, text, rows, hits);
    free(hits);
}

void require_true_index(const Body *body, const uint8_t *text)
{
    BodySource source = source_of(body);
    Index *index;
    REQUIRE(index_open(&source, &index) == OK);
    Workspace workspace = {0};
    Stepper stepper;
    REQUIRE(stepper_open(&stepper, index, &workspace, INT64_MAX) == OK);

    /* The checksum picks the queries, so any change to the text tries others. */
    uint32_t size = body->text_size, start = body->text_crc % size, offset;
    uint32_t length = smaller(size - start, 1 + (body->text_crc >> 16) % MAX_EXTRACT);
    uint8_t extracted[MAX_EXTRACT];
    REQUIRE(extract_range(&stepper, start, start + length, extracted) == OK);
    REQUIRE(!memcmp(extracted, text + start, length));

    require_true_matches(&stepper, text,
                         &(Alternative){text + start, smaller(length, 1 + length % 4), 0});

    uint32_t line = newlines_before(text, start + length);
    REQUIRE(find_line_start(&stepper, line, &offset) == OK);
    REQUIRE(offset <= size && newlines_before(text, offset) == line);
    REQUIRE(offset == 0 || text[offset - 1] == '\n');

    workspace_free(&workspace);
    index_close(index);
    free(source.buffer);
}
