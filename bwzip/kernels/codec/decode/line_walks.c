#include "line_walks.h"

static void take_stretch(LineWalks *walks, uint32_t lane)
{
    const Sample *start = walks->next++;
    walks->walks[lane] = (LineWalk){start->row, start->line, start->offset, start[1].offset};
    walks->goals[lane] = start + 1;
}

void line_walks_start(LineWalks *walks, const Sample *first, const Sample *last)
{
    walks->next = first;
    walks->last = last;
    walks->sound = true;
    for (walks->count = 0; walks->count < MAX_WALKS && walks->next < last; walks->count++)
        take_stretch(walks, walks->count);
}

void line_walks_step_carefully(LineWalks *walks, uint32_t lane, LineStep step)
{
    LineWalk *walk = &walks->walks[lane];
    /* The LF that a last line was given lies past the text. */
    uint32_t room = smaller(walk->stop, walks->text_size) - walk->offset;
    for (uint32_t i = 0; i < smaller(step.size, room); i++)
        walks->text[walk->offset + i] = (uint8_t)(step.bytes >> 8 * i);
    walk->offset += step.size;
    walk->line += step.ends_line;
    walk->row = step.ends_line ? walk->line : step.row;
    if (walk->offset < walk->stop)
        return;

    walks->sound &=
        walk->offset == walk->stop && step.ends_line && walk->line == walks->goals[lane]->line;
    if (walks->next < walks->last) {
        take_stretch(walks, lane);
    } else {
        *walk = walks->walks[--walks->count];
        walks->goals[lane] = walks->goals[walks->count];
    }
}
