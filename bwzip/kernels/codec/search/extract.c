/* A range of the text is fetched by walking from the samples round it: from the nearer one if it
 * lies between two, and from all of them at once if it spans more. */
#include "extract.h"

/* The part of the text that is wanted, and the walks that fetch it. */
typedef struct {
    uint32_t start, stop; /* offsets in the block */
    uint8_t *text;        /* the caller's room for those bytes */
    Trails trails;
    Walk *walks;    /* of the latest round */
    uint8_t *spelt; /* what they passed, as spell_walks() writes it */
} Wanted;

/* Starts a round of walks, whose rows the caller then sets. */
static Status new_round(Wanted *wanted, uint32_t count)
{
    free(wanted->walks);
    free(wanted->spelt);
    wanted->spelt = NULL;
    return new_walks(count, &wanted->walks);
}

static Status walk_round(Stepper *stepper, Wanted *wanted, const Route *route, uint32_t count)
{
    TRY(walk_all(stepper, route, wanted->walks, count));
    return spell_walks(stepper, route, wanted->walks, count, &wanted->spelt);
}

/* Copies whatever is wanted of `size` bytes that lie at `offset` in the block. */
static void take_bytes(const Wanted *wanted, const uint8_t *bytes, int64_t offset, int64_t size)
{
    int64_t from = offset > wanted->start ? offset : wanted->start;
    int64_t to = offset + size < wanted->stop ? offset + size : wanted->stop;
    if (from < to)
        memcpy(wanted->text + (from - wanted->start), bytes + (from - offset), (size_t)(to - from));
}

/* The last sample at or before the offset. */
static const Sample *sample_at(const Index *index, uint32_t offset)
{
    const Sample *sample = index->samples;
    for (uint32_t count = index->head.sample_count + 1; count > 1; count -= count / 2)
        sample += sample[count / 2].offset <= offset ? count / 2 : 0;
    return sample;
}

/* Text order: one walk covers each stretch between two samples from `low` to `high`. */
static Status extract_suffixes(Stepper *stepper, Wanted *wanted, const Sample *low,
                               const Sample *high, bool goes_left)
{
    uint32_t count = (uint32_t)(high - low);
    uint32_t reach = goes_left ? high->offset - wanted->start : wanted->stop - low->offset;
    Route route = {.direction = goes_left ? GROW : SHRINK,
                   .trails = &wanted->trails,
                   .max_newlines = ANY_NEWLINES,
                   .max_size = smaller(reach, stepper->head->sample_interval)};
    TRY(new_round(wanted, count));
    for (uint32_t i = 0; i < count; i++)
        wanted->walks[i].row = low[i + goes_left].row;
    TRY(walk_round(stepper, wanted, &route, count));
    const uint8_t *bytes = wanted->spelt;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t size = wanted->walks[i].size;
        if (size < smaller(route.max_size, low[i + 1].offset - low[i].offset))
            return MALFORMED;
        take_bytes(wanted, bytes, goes_left ? (int64_t)low[i + 1].offset - size : low[i].offset,
                   size);
        bytes += size + 1;
    }
    return OK;
}

/* Line order: reads `count` lines on from `*sample` or back from it, and moves it past them. Each
 * line is read from its start, whichever way the lines are counted. */
static Status pass_lines(Stepper *stepper, Wanted *wanted, Sample *sample, uint32_t count,
                         bool goes_left)
{
    uint32_t first = goes_left ? sample->line - count : sample->line;
    /* Going back, each line's whole length is needed to know where the one before it starts. */
    Route route = {.direction = GROW,
                   .trails = &wanted->trails,
                   .max_size = goes_left ? 0 : wanted->stop - sample->offset};
    TRY(new_round(wanted, count));
    for (uint32_t i = 0; i < count; i++)
        wanted->walks[i].row = first + i;
    TRY(walk_round(stepper, wanted, &route, count));
    uint32_t size = 0; /* of the lines with their LFs; spell_walks() has bounded it */
    for (uint32_t i = 0; i < count; i++)
        size += wanted->walks[i].size + 1;
    if (goes_left && size > sample->offset)
        return MALFORMED;
    uint32_t offset = goes_left ? sample->offset - size : sample->offset;
    take_bytes(wanted, wanted->spelt, offset, size);
    *sample = goes_left
                  ? (Sample){.line = first, .offset = offset}
                  : (Sample){.line = first + count, .offset = smaller(offset + size, wanted->stop)};
    return OK;
}

/* How many lines are wanted is not known, so it guesses from their mean length, round by round.
 * Each round adds twice as many spare lines as the one before, so that there are few rounds. */
static Status extract_lines(Stepper *stepper, Wanted *wanted, const Sample *low, const Sample *high,
                            bool goes_left)
{
    uint32_t mean = divide_up(high->offset - low->offset, high->line - low->line);
    Sample at = goes_left ? *high : *low;
    for (uint32_t spare = 1; goes_left ? at.offset > wanted->start : at.offset < wanted->stop;
         spare = smaller(2 * spare, MAX_QUESTION_WALKS)) {
        uint32_t bytes = goes_left ? at.offset - wanted->start : wanted->stop - at.offset;
        uint32_t lines_left = goes_left ? at.line - low->line : high->line - at.line;
        if (!lines_left)
            return MALFORMED;
        uint32_t count = smaller(smaller(bytes / mean + spare, lines_left), MAX_QUESTION_WALKS);
        TRY(pass_lines(stepper, wanted, &at, count, goes_left));
    }
    return OK;
}

Status extract_range(Stepper *stepper, uint32_t start, uint32_t stop, uint8_t *text)
{
    TRY(index_load_samples(stepper->index));
    const Sample *low = sample_at(stepper->index, start);
    const Sample *high = sample_at(stepper->index, stop - 1) + 1;
    bool goes_left = high->offset - stop < start - low->offset;
    Wanted wanted = {.start = start, .stop = stop, .text = text};
    Status status = stepper->head->order == TEXT_ORDER
                        ? extract_suffixes(stepper, &wanted, low, high, goes_left)
                        : extract_lines(stepper, &wanted, low, high, goes_left);
    free(wanted.walks);
    free(wanted.spelt);
    trails_free(&wanted.trails);
    return status;
}

/* Text order: walks to the line's LF from the sample that has fewer lines to pass. */
static Status walk_to_line(Stepper *stepper, uint32_t line, uint32_t *offset)
{
    const Head *head = stepper->head;
    const Sample *low = stepper->index->samples;
    for (uint32_t count = head->sample_count + 1; count > 1; count -= count / 2)
        low += low[count / 2].line < line ? count / 2 : 0;
    bool goes_left = low[1].line - line < line - low->line;
    Route route = {.direction = goes_left ? GROW : SHRINK,
                   .max_newlines = goes_left ? low[1].line - line : line - low->line - 1,
                   .max_size = low[1].offset - low->offset};
    Walk walk = {.row = low[goes_left].row};
    TRY(walk_all(stepper, &route, &walk, 1));
    *offset = goes_left ? low[1].offset - walk.size : low->offset + walk.size + 1;
    /* The samples' line numbers promised that LF within the stretch. */
    return walk.at_edge || walk.size == route.max_size ? MALFORMED : OK;
}

Status find_line_start(Stepper *stepper, uint32_t line, uint32_t *offset)
{
    *offset = 0;
    if (line == 0)
        return OK;
    TRY(index_load_samples(stepper->index));
    if (stepper->head->order == TEXT_ORDER)
        return walk_to_line(stepper, line, offset);
    Spot spot = {.line = line};
    TRY(find_line_offsets(stepper, &spot, 1));
    *offset = spot.offset;
    return spot.offset <= stepper->head->text_size ? OK : MALFORMED;
}
