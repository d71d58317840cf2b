/* Any bytes as a body, searched without being decoded first. The answers may be anything, but must
 * lie within the text. Each query goes to the same index, also after one has failed.
 *
 * Input: a Query, then the body.
 */
#include "harness.h"

#define MAX_STEPS 100000
/* A workspace grows with the size that the text is said to have. */
#define MAX_SIZE_TO_WALK (1 << 20)
#define MAX_HITS 64
#define NEEDLE_SIZE 6

typedef struct {
    uint32_t text_size, where;
    uint8_t needle[NEEDLE_SIZE];
    uint8_t new_places; /* bit i: needle[i] starts a place, and is not one more alternative */
    uint8_t amount;
    uint32_t coder;
} Query;

static void walk_from(Stepper *stepper, Rows rows, const Query *query)
{
    uint32_t size = stepper->head->text_size, count = smaller(rows.stop - rows.first, MAX_HITS);
    uint32_t choice = query->amount, line_count;
    rows.stop = rows.first + count;
    LineRequest request = {choice & 3, 0, 0, choice & 4 ? WHOLE_LINE : choice >> 3 & 1};
    if (request.detail >= NUMBERS)
        request.before = choice >> 4 & 3, request.after = choice >> 6;
    Gathered lines = {0};
    stepper->steps_left = MAX_STEPS;
    if (gather_lines(stepper, &rows, 1, &request, &lines) == OK) {
        REQUIRE(!lines.size || lines.text[lines.size - 1] == '\n');
        for (uint32_t i = 0; request.detail >= NUMBERS && i < lines.place_count; i++)
            REQUIRE(lines.places[i].position < lines.size &&
                    (!i || lines.places[i - 1].position < lines.places[i].position));
    }
    free(lines.text);
    free(lines.places);

    stepper->steps_left = MAX_STEPS;
    if (count_hit_lines(stepper, &rows, 1, choice & 4, &line_count) == OK)
        REQUIRE(line_count <= count);
    Spot *spots = spots_of(rows);
    stepper->steps_left = MAX_STEPS;
    if (locate_spots(stepper, spots, count) == OK) {
        for (uint32_t i = 0; i < count; i++)
            REQUIRE(spots[i].offset <= size);
    }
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
            REQUIRE(found[i].first >= (i ? found[i - 1].stop : index->head.first_row[0]) &&
                    found[i].first < found[i].stop);
            REQUIRE(found[i].stop <= index->head.first_row[256]);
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
    Workspace workspace = {0};
    Stepper stepper;
    if (size <= MAX_SIZE_TO_WALK && stepper_open(&stepper, index, &workspace, 0) == OK) {
        uint32_t first = start + index->head.first_row[0];
        walk_from(&stepper, rows, query);
        walk_from(&stepper, (Rows){first, smaller(first + 2, index->head.first_row[256])}, query);

        uint8_t *text = malloc(stop - start);
        stepper.steps_left = MAX_STEPS;
        extract_range(&stepper, start, stop, text);
        free(text);
        stepper.steps_left = MAX_STEPS;
        if (find_line_start(&stepper, query->where % (index->head.newlines + 1), &offset) == OK)
            REQUIRE(offset <= size);
    }
    workspace_free(&workspace);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Query query;
    if (size < sizeof query)
        return 0;
    memcpy(&query, data, sizeof query);
    if (query.text_size < 1 || query.text_size > MAX_TEXT_SIZE)
        return 0;
    Body body = {data + sizeof query,
                 (uint32_t)(size - sizeof query),
                 query.text_size,
                 0,
                 coder_from((uint8_t)query.coder),
                 NULL};
    BodySource source = source_of(&body);
    Index *index;
    if (index_open(&source, &index) == OK) {
        ask(index, &query);
        index_close(index);
    }
    free(source.buffer);
    return 0;
}
