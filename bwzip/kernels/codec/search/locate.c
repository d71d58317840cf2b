#include "locate.h"

#include "sorting.h"

/* ---- Text order ----
 *
 * Each spot walks back to a sample or to another spot. Hits tend to cluster, and then one walk
 * serves them all; no byte of the text is ever walked twice. */

/* Once the walks have ended, each one's `row` is replaced by its anchor: the number of the spot at
 * which it ended, or that of a sample with SAMPLE_BIT. Once its spot is placed the anchor is
 * PLACED, and its `size` and `newlines` count from the start of the text. */
#define SAMPLE_BIT (1u << 31)
#define PLACED UINT32_MAX /* This has SAMPLE_BIT too, so it ends a chain. */

/* Follows a chain of anchors to a known place, then goes along it again to place every link. */
static Status place_chain(const Index *index, Spot *spots, Walk *walks, uint32_t count,
                          uint32_t first)
{
    uint64_t offset = 0, line = 0;
    uint32_t at = first;
    for (uint32_t links = 0; !(at & SAMPLE_BIT); at = walks[at].row) {
        if (links++ == count) /* The chain is a circle. */
            return MALFORMED;
        offset += walks[at].size;
        line += walks[at].newlines;
    }
    if (at != PLACED) {
        offset += index->samples[at & ~SAMPLE_BIT].offset;
        line += index->samples[at & ~SAMPLE_BIT].line;
    }
    if (offset >= index->head.text_size)
        return MALFORMED;
    for (uint32_t link = first; !(link & SAMPLE_BIT);) {
        Walk walk = walks[link];
        spots[link].offset = (uint32_t)offset;
        spots[link].line = (uint32_t)line;
        walks[link] = (Walk){.row = PLACED, .size = (uint32_t)offset, .newlines = (uint32_t)line};
        offset -= walk.size;
        line -= walk.newlines;
        link = walk.row;
    }
    return OK;
}

static Status locate_by_marks(Stepper *stepper, Spot *spots, Walk *walks, uint32_t count,
                              const RowMap *marks)
{
    const Index *index = stepper->index;
    /* The samples are put in last, so a spot that is a sample is marked as that. */
    for (uint32_t i = 0; i < count; i++)
        rowmap_put(marks, spots[i].row, i);
    for (uint32_t k = 0; k <= index->head.sample_count; k++)
        rowmap_put(marks, index->samples[k].row, k | SAMPLE_BIT);
    Route route = {.direction = GROW,
                   .max_newlines = ANY_NEWLINES,
                   .max_size = index->head.sample_interval,
                   .marks = marks};
    TRY(walk_all(stepper, &route, walks, count));
    for (Walk *walk = walks; walk < walks + count; walk++) {
        const RowEntry *mark = rowmap_entry(marks, walk->row);
        if (!mark->row_after)
            return MALFORMED;
        walk->row = mark->value;
    }
    for (uint32_t i = 0; i < count; i++)
        TRY(place_chain(index, spots, walks, count, i));
    return OK;
}

static Status locate_suffixes(Stepper *stepper, Spot *spots, Walk *walks, uint32_t count)
{
    RowMap marks;
    TRY(index_load_samples(stepper->index));
    TRY(rowmap_open(&marks, count + stepper->head->sample_count + 1));
    Status status = locate_by_marks(stepper, spots, walks, count, &marks);
    free(marks.entries);
    return status;
}

/* ---- Line order ----
 *
 * A line's offset is that of a sample, with the lengths of the lines between. */

/* Some spots that lie between two samples, and the lines whose lengths lead to them all. */
typedef struct {
    uint32_t stop;                  /* the number of the first spot that lies further on */
    uint32_t first_line, stop_line; /* the lines to measure */
    const Sample *sample; /* at one end of those: whichever of the two needs fewer lines */
} Stretch;

/* The stretch that starts with spot `first`. */
static Stretch stretch_from(const Index *index, const Spot *spots, uint32_t first, uint32_t count)
{
    const Head *head = &index->head;
    const Sample *below =
        &index->samples[smaller(spots[first].line / head->sample_interval, head->sample_count)];
    uint32_t stop = first + 1;
    while (stop < count && spots[stop].line < below[1].line)
        stop++;
    uint32_t lowest = spots[first].line, highest = spots[stop - 1].line;
    if (highest - below->line <= below[1].line - lowest)
        return (Stretch){stop, below->line, highest, below};
    return (Stretch){stop, lowest, below[1].line, below + 1};
}

/* Gives offsets to the spots from `spot` to `end`. `walks` went along the stretch's lines. */
static Status place_stretch(const Head *head, Stretch stretch, const Walk *walks, Spot *spot,
                            const Spot *end)
{
    int64_t offset = stretch.sample->offset;
    for (uint32_t line = stretch.first_line; line < stretch.sample->line; line++)
        offset -= walks[line - stretch.first_line].size + 1;
    for (uint32_t line = stretch.first_line; spot < end; spot++) {
        for (; line < spot->line; line++)
            offset += walks++->size + 1;
        if (offset < 0 || offset > head->column_size)
            return MALFORMED;
        spot->offset = (uint32_t)offset;
    }
    return OK;
}

static Status measure_stretches(Stepper *stepper, Spot *spots, uint32_t count, Walk *walks)
{
    Walk *walk = walks;
    Stretch stretch;
    for (uint32_t first = 0; first < count; first = stretch.stop) {
        stretch = stretch_from(stepper->index, spots, first, count);
        for (uint32_t line = stretch.first_line; line < stretch.stop_line; line++)
            walk++->row = line;
    }
    TRY(walk_all(stepper, &(Route){.direction = GROW}, walks, (uint32_t)(walk - walks)));
    for (uint32_t first = 0; first < count; first = stretch.stop) {
        stretch = stretch_from(stepper->index, spots, first, count);
        TRY(place_stretch(stepper->head, stretch, walks, spots + first, spots + stretch.stop));
        walks += stretch.stop_line - stretch.first_line;
    }
    return OK;
}

Status find_line_offsets(Stepper *stepper, Spot *spots, uint32_t count)
{
    TRY(index_load_samples(stepper->index));
    uint64_t line_count = 0;
    Stretch stretch;
    for (uint32_t first = 0; first < count; first = stretch.stop) {
        stretch = stretch_from(stepper->index, spots, first, count);
        line_count += stretch.stop_line - stretch.first_line;
    }
    Walk *walks;
    TRY(new_walks(line_count, &walks));
    Status status = measure_stretches(stepper, spots, count, walks);
    free(walks);
    return status;
}

/* Walks to the start of each spot's line, which numbers it, and then finds where those lines start.
 * `order` and `starts` are room for `count` items each. */
static Status locate_by_lines(Stepper *stepper, Spot *spots, Walk *walks, uint32_t count,
                              Keyed *order, Spot *starts)
{
    TRY(walk_all(stepper, &(Route){.direction = SHRINK}, walks, count));
    for (uint32_t i = 0; i < count; i++) {
        if (!walks[i].at_edge)
            return MALFORMED;
        order[i] = (Keyed){walks[i].row, i};
    }
    TRY(sort_by_key(order, count));
    for (uint32_t i = 0; i < count; i++)
        starts[i].line = order[i].key;
    TRY(find_line_offsets(stepper, starts, count));
    for (uint32_t i = 0; i < count; i++) {
        Spot *spot = &spots[order[i].number];
        spot->line = starts[i].line;
        spot->offset = starts[i].offset + walks[order[i].number].size;
        if (spot->offset > stepper->head->text_size)
            return MALFORMED;
    }
    return OK;
}

static Status locate_prefixes(Stepper *stepper, Spot *spots, Walk *walks, uint32_t count)
{
    Keyed *order = malloc(count * sizeof *order);
    Spot *starts = malloc(count * sizeof *starts);
    Status status =
        order && starts ? locate_by_lines(stepper, spots, walks, count, order, starts) : NO_MEMORY;
    free(order);
    free(starts);
    return status;
}

Status locate_spots(Stepper *stepper, Spot *spots, uint32_t count)
{
    if (!count)
        return OK;
    Walk *walks;
    TRY(new_walks(count, &walks));
    for (uint32_t i = 0; i < count; i++)
        walks[i].row = spots[i].row;
    Status status = stepper->head->order == TEXT_ORDER
                        ? locate_suffixes(stepper, spots, walks, count)
                        : locate_prefixes(stepper, spots, walks, count);
    free(walks);
    return status;
}
