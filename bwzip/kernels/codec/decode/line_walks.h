/* The walks of the inverse BWT in line order. Each reads a stretch, the lines from one sample to
 * the next, from left to right, and then takes up the next stretch that nobody has.
 *
 * The column does not say which line follows an LF, so a walk counts its lines: line i starts in
 * row i. It never has more lines behind it than bytes, so that row is always within the column.
 */
#ifndef BWZIP_LINE_WALKS_H
#define BWZIP_LINE_WALKS_H

#include "codec/body/samples.h"

#define MAX_WALKS 64

typedef struct {
    uint32_t row, line;    /* where it stands */
    uint32_t offset, stop; /* in the text: of the next byte, and of the end of its stretch */
} LineWalk;

typedef struct {
    uint32_t count; /* of the walks that are under way, which take the first lanes */
    LineWalk walks[MAX_WALKS];
    const Sample *goals[MAX_WALKS]; /* the sample on which each must end */
    const Sample *next, *last;      /* the stretches between these two samples have no walk yet */
    uint8_t *text;
    uint32_t text_size;
    bool sound; /* every walk has ended on its goal */
} LineWalks;

/* What a step has read: `size` bytes, the earliest lowest, of which only the last may be an LF. */
typedef struct {
    uint32_t row, bytes, size, ends_line;
} LineStep;

void line_walks_start(LineWalks *walks, const Sample *first, const Sample *last);

/* Takes a step that may reach the end of its stretch. A walk that then finds no stretch waiting
 * gives its place to the last one. */
void line_walks_step_carefully(LineWalks *walks, uint32_t lane, LineStep step);

/* Applies a step of at most `stride` bytes, and returns the row that the lane reads next. */
ALWAYS_INLINE uint32_t line_walks_step(LineWalks *walks, uint8_t *text, uint32_t lane,
                                       LineStep step, uint32_t stride)
{
    LineWalk *walk = &walks->walks[lane];
    uint32_t offset = walk->offset, bytes = TO_LE32(step.bytes);
    if (UNLIKELY(offset + stride >= walk->stop)) {
        line_walks_step_carefully(walks, lane, step);
        return walk->row;
    }
    uint32_t row = step.row;
    if (UNLIKELY(step.ends_line)) {
        row = ++walk->line;
        walk->offset = offset + step.size;
    } else {
        walk->offset = offset + stride;
    }
    walk->row = row;
    /* The walks write in more places at once than the processor follows by itself. */
    __builtin_prefetch(text + offset + 64, 1);
    memcpy(text + offset, &bytes, stride); /* the next step overwrites any that are too many */
    return row;
}

#endif
