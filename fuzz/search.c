/* Any bytes as a body, searched without being decoded first. The answers may be anything, but must
 * lie within the text. Each query goes to the same index, also after one has failed.
 *
 * Input: a Query, then the body.
 */
#include "harness.h"

/* A walk may rightly take a step for each byte between two samples. */
#define MAX_INTERVAL_TO_WALK 4096
#define MAX_HITS 64
#define NEEDLE_SIZE 6

typedef struct {
    uint32_t text_size, where;
    uint8_t needle[NEEDLE_SIZE];
    uint8_t new_places; /* bit i: needle[i] starts a place, and is not one more alternative */
    uint8_t amount;
} Query;

static void walk_from(Index *index, Rows rows, const Query *query)
{
    uint32_t size = index->head.text_size, count = smaller(rows.stop - rows.first, MAX_HITS);
    Spot *spots = spots_of((Rows){rows.first, rows.first + count});
    LineList list = {.placed = query->amount & 1};
    if (extract_lines(index, spots, count, query->amount, &list) == OK) {
        for (uint32_t i = 0; i < list.count; i++) {
            const Line *line = &list.lines[i];
            REQUIRE(line->size <= query->amount && line->at + line->size <= list.text.size);
            REQUIRE(!list.placed || line->start.offset < size);
        }
    }
    if (locate_spots(index, spots, count) == OK) {
        for (uint32_t i = 0; i < count; i++)
            REQUIRE(spots[i].offset < size);
    }
    free(list.lines);
    free(list.text.bytes);
    free(spots);
}

/* The first range of rows, or an empty one. */
static Rows find(Index *index, const Query *query)
{
    Alternative needle[NEEDLE_SIZE];
    for (size_t i = 0, place = 0; i < NEEDLE_SIZE; i++)
        needle[i] = (Alternative){query->needle + i, 1, place += query->new_places >> i & 1};
    uint32_t max_branches = 1 + query->amount % 8, count;
    Rows *found = malloc(2 * max_branches * sizeof *found), first = {1, 1};
    if (find_needle(index, needle, 1 + query->where % NEEDLE_SIZE, max_branches, found, &count) ==
        OK) {
        REQUIRE(count <= max_branches);
        for (uint32_t i = 0; i < count; i++) {
            REQUIRE(found[i].first >= (i ? found[i - 1].stop : 1) &&
                    found[i].first < found[i].stop);
            REQUIRE(found[i].stop <= index->head.text_size + 1);
        }
        first = count ? found[0] : first;
    }
    free(found);
    return first;
}

static void ask(Index *index, const Query *query)
{
    uint32_t size = index->head.text_size, start = query->where % size, offset;
    uint32_t stop = smaller(start + 1 + query->amount, size);
    uint64_t state_bits;
    Rows rows = find(index, query);
    index_state_bits(index, &state_bits);
    if (index->head.sample_interval > MAX_INTERVAL_TO_WALK)
        return;
    walk_from(index, rows, query);
    walk_from(index, (Rows){start + 1, smaller(start + 3, size + 1)}, query);

    uint8_t *text = malloc(stop - start);
    extract_range(index, start, stop, text);
    free(text);
    if (find_line_start(index, query->where % (index->head.totals['\n'] + 1), &offset) == OK)
        REQUIRE(offset <= size);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Query query;
    if (size < sizeof query)
        return 0;
    memcpy(&query, data, sizeof query);
    if (query.text_size < 1 || query.text_size > MAX_TEXT_SIZE)
        return 0;
    Body body = {data + sizeof query, (uint32_t)(size - sizeof query), query.text_size, 0};
    BodySource source = source_of(&body);
    Index *index;
    if (index_open(&source, &index) == OK) {
        ask(index, &query);
        index_close(index);
    }
    free(source.buffer);
    return 0;
}
