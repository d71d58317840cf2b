/* Each spot walks back to a sample or to another spot. Hits tend to cluster, and then one walk
 * serves them all; no byte of the text is ever walked twice. */
#include "locate.h"

#include "rowmap.h"

/* A spot's anchor is another spot's number, or a sample's with this bit, or PLACED. Until then its
 * offset and line are distances from that anchor. */
#define SAMPLE_BIT (1u << 31)
#define PLACED UINT32_MAX

static Status walk_to_anchor(Index *index, const RowMap *marks, Spot *spot, uint32_t *anchor)
{
    uint32_t row = spot->row;
    const RowEntry *mark = rowmap_entry(marks, row);
    spot->offset = spot->line = 0;
    while (!mark->row || (spot->offset == 0 && !(mark->value & SAMPLE_BIT))) {
        uint8_t byte;
        if (++spot->offset > index->head.sample_interval)
            return MALFORMED;
        TRY(index_step_back(index, &row, &byte));
        spot->line += byte == '\n';
        mark = rowmap_entry(marks, row);
    }
    *anchor = mark->value;
    return OK;
}

/* Follows a chain of anchors to a known place, then goes along it again to place every link. */
static Status place_chain(const Index *index, Spot *spots, uint32_t *anchors, uint32_t count,
                          uint32_t first)
{
    uint64_t offset = 0, line = 0;
    uint32_t at = first;
    for (uint32_t links = 0; !(at & SAMPLE_BIT); at = anchors[at]) {
        if (links++ == count)
            return MALFORMED;
        offset += spots[at].offset;
        line += spots[at].line;
    }
    if (at != PLACED) {
        offset += index->samples[at & ~SAMPLE_BIT].offset;
        line += index->samples[at & ~SAMPLE_BIT].line;
    }
    if (offset >= index->head.text_size)
        return MALFORMED;
    for (uint32_t link = first, next; !(link & SAMPLE_BIT); link = next) {
        Spot distance = spots[link];
        spots[link].offset = (uint32_t)offset;
        spots[link].line = (uint32_t)line;
        offset -= distance.offset;
        line -= distance.line;
        next = anchors[link];
        anchors[link] = PLACED;
    }
    return OK;
}

static Status locate(Index *index, Spot *spots, uint32_t count, const RowMap *marks,
                     uint32_t *anchors)
{
    for (uint32_t i = 0; i < count; i++)
        *rowmap_entry(marks, spots[i].row) = (RowEntry){spots[i].row, i};
    for (uint32_t k = 0; k <= index->head.sample_count; k++)
        *rowmap_entry(marks, index->samples[k].row) =
            (RowEntry){index->samples[k].row, k | SAMPLE_BIT};
    for (uint32_t i = 0; i < count; i++)
        TRY(walk_to_anchor(index, marks, &spots[i], &anchors[i]));
    for (uint32_t i = 0; i < count; i++)
        TRY(place_chain(index, spots, anchors, count, i));
    return OK;
}

Status locate_spots(Index *index, Spot *spots, uint32_t count)
{
    if (!count)
        return OK;
    RowMap marks;
    TRY(index_load_samples(index));
    TRY(rowmap_open(&marks, count + index->head.sample_count + 1));
    uint32_t *anchors = malloc(count * sizeof *anchors);
    Status status = anchors ? locate(index, spots, count, &marks, anchors) : NO_MEMORY;
    free(anchors);
    free(marks.entries);
    return status;
}
