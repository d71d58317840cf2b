#include "extract.h"

/* The part of the text that is wanted, and the walks that fetch it. */
typedef struct {
    uint32_t start, stop;
    uint8_t *text;
    Walk *walks;
    Trails trails;
} Window;

/* Copies whatever is wanted of a walk that covered the text from `offset`. */
static Status take_walk(const Window *window, const Walk *walk, bool went_left, int64_t offset)
{
    int64_t end = offset + walk->size;
    if (offset >= window->start && end <= window->stop) {
        copy_trail(&window->trails, walk, went_left, window->text + (offset - window->start));
    } else if (offset < window->stop && end > window->start) {
        uint8_t *whole = malloc(walk->size + 1);
        if (!whole)
            return NO_MEMORY;
        copy_trail(&window->trails, walk, went_left, whole);
        int64_t from = offset > window->start ? offset : window->start;
        int64_t to = end < window->stop ? end : window->stop;
        memcpy(window->text + (from - window->start), whole + (from - offset), (size_t)(to - from));
        free(whole);
    }
    return OK;
}

/* The last sample at or before the offset. */
static const Sample *sample_at(const Index *index, uint32_t offset)
{
    const Sample *sample = index->samples;
    for (uint32_t count = index->head.sample_count + 1; count > 1; count -= count / 2)
        sample += sample[count / 2].offset <= offset ? count / 2 : 0;
    return sample;
}

static Status extract_suffixes(Stepper *stepper, Window *window, const Sample *low,
                               const Sample *high, bool leftwards)
{
    uint32_t count = (uint32_t)(high - low);
    uint32_t reach = leftwards ? high->offset - window->start : window->stop - low->offset;
    Route route = {leftwards ? GROW : SHRINK,
                   NO_LIMIT,
                   smaller(reach, stepper->head->sample_interval),
                   NULL,
                   &window->trails,
                   NULL,
                   0};
    TRY(new_walks(count, &window->walks));
    for (uint32_t i = 0; i < count; i++)
        window->walks[i].row = low[i + leftwards].row;
    TRY(walk_all(stepper, &route, window->walks, count));
    for (uint32_t i = 0; i < count; i++) {
        const Walk *walk = &window->walks[i];
        if (walk->size < smaller(route.max_size, low[i + 1].offset - low[i].offset))
            return MALFORMED;
        TRY(take_walk(window, walk, leftwards,
                      leftwards ? (int64_t)low[i + 1].offset - walk->size : low[i].offset));
    }
    return OK;
}

/* Reads `count` lines on from `*sample` or back from it, and moves it past them. */
static Status pass_lines(Stepper *stepper, Window *window, Sample *sample, uint32_t count,
                         bool leftwards)
{
    uint32_t first = leftwards ? sample->line - count : sample->line;
    Route route = {
        GROW, 0, leftwards ? NO_LIMIT : window->stop - sample->offset, NULL, &window->trails,
        NULL, 0};
    free(window->walks);
    window->trails.count = 0;
    TRY(new_walks(count, &window->walks));
    for (uint32_t i = 0; i < count; i++)
        window->walks[i].row = first + i;
    TRY(walk_all(stepper, &route, window->walks, count));
    int64_t offset = sample->offset;
    for (uint32_t i = 0; leftwards && i < count; i++)
        offset -= window->walks[i].size + 1;
    if (offset < 0)
        return MALFORMED;
    *sample = (Sample){.line = first, .offset = (uint32_t)offset};
    for (const Walk *walk = window->walks; walk < window->walks + count; walk++) {
        TRY(take_walk(window, walk, false, offset));
        offset += walk->size;
        if (offset >= window->start && offset < window->stop)
            window->text[offset - window->start] = '\n';
        offset++;
    }
    if (!leftwards)
        *sample = (Sample){.line = first + count,
                           .offset = offset < window->stop ? (uint32_t)offset : window->stop};
    return OK;
}

/* How many lines are wanted is not known, so it guesses from their mean length, round by round. */
static Status extract_lines(Stepper *stepper, Window *window, const Sample *low, const Sample *high,
                            bool leftwards)
{
    uint32_t mean = divide_up(high->offset - low->offset, high->line - low->line);
    Sample at = leftwards ? *high : *low;
    for (uint32_t least = 1; leftwards ? at.offset > window->start : at.offset < window->stop;
         least = smaller(2 * least, MAX_WALKS)) {
        uint32_t bytes = leftwards ? at.offset - window->start : window->stop - at.offset;
        uint32_t lines_left = leftwards ? at.line - low->line : high->line - at.line;
        if (!lines_left)
            return MALFORMED;
        uint32_t count = smaller(smaller(bytes / mean + least, lines_left), MAX_WALKS);
        TRY(pass_lines(stepper, window, &at, count, leftwards));
    }
    return OK;
}

Status extract_range(Stepper *stepper, uint32_t start, uint32_t stop, uint8_t *text)
{
    TRY(index_load_samples(stepper->index));
    const Sample *low = sample_at(stepper->index, start);
    const Sample *high = sample_at(stepper->index, stop - 1) + 1;
    bool leftwards = high->offset - stop < start - low->offset;
    Window window = {start, stop, text, NULL, {0}};
    Status status = stepper->head->order == TEXT_ORDER
                        ? extract_suffixes(stepper, &window, low, high, leftwards)
                        : extract_lines(stepper, &window, low, high, leftwards);
    free(window.walks);
    free(window.trails.cells);
    return status;
}

static Status walk_to_line(Stepper *stepper, uint32_t line, uint32_t *offset)
{
    const Head *head = stepper->head;
    const Sample *low = stepper->index->samples;
    for (uint32_t count = head->sample_count + 1; count > 1; count -= count / 2)
        low += low[count / 2].line < line ? count / 2 : 0;
    bool leftwards = low[1].line - line < line - low->line;
    Route route = {leftwards ? GROW : SHRINK,
                   leftwards ? low[1].line - line : line - low->line - 1,
                   low[1].offset - low->offset,
                   NULL,
                   NULL,
                   NULL,
                   0};
    Walk walk = {.row = low[leftwards].row};
    TRY(walk_all(stepper, &route, &walk, 1));
    *offset = leftwards ? low[1].offset - walk.size : low->offset + walk.size + 1;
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
