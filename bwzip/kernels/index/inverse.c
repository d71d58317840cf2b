/* The inverse transform of a column that comes without samples.
 *
 * A single walk through the rows would wait for memory at every step. So evenly spaced rows cut the
 * cycle into legs, and many legs are walked at once: first to learn their lengths and order, then
 * to number their rows.
 */
#include "transform.h"

#define LEG_SPACING 256

void step_table(Text column, const uint32_t *ends, size_t end_count, uint32_t *steps)
{
    FmIndex counted;
    fm_count_rows(&counted, column.bytes, column.length, end_count);
    for (size_t row = 0, end = 0; row < column.length + end_count; row++) {
        if (end < end_count && ends[end] == row)
            steps[row] = end++;
        else
            steps[row] = counted.first_rows[column.bytes[row - end]]++;
    }
}

/* Leg i starts in row i * LEG_SPACING + phase, where the phase is that of the cycle's first row. */
typedef struct {
    uint32_t length;     /* in steps */
    uint32_t following;  /* the number of the leg at whose start it ends */
    uint32_t steps_left; /* from its first row to the end of the cycle */
} Leg;

typedef struct {
    uint32_t row;   /* where it is */
    uint32_t steps; /* that it has taken */
    Leg *leg;
} Walk;

/* Measures every leg. With `numbers`, each entry passed is replaced by its steps to the cycle's
 * end. */
static void walk_legs(uint32_t *next, Leg *legs, size_t leg_count, uint32_t phase, bool numbers)
{
    Walk walks[BATCH];
    for (size_t started = 0, active = 0; started < leg_count || active;) {
        for (; started < leg_count && active < BATCH; started++)
            walks[active++] = (Walk){started * LEG_SPACING + phase, 0, &legs[started]};
        for (Walk *walk = walks; walk < walks + active;) {
            uint32_t row = next[walk->row];
            if (numbers)
                next[walk->row] = walk->leg->steps_left - walk->steps;
            __builtin_prefetch(&next[row]);
            walk->row = row;
            walk->steps++;
            if (row % LEG_SPACING == phase) {
                walk->leg->length = walk->steps;
                walk->leg->following = row / LEG_SPACING;
                *walk = walks[--active];
            } else {
                walk++;
            }
        }
    }
}

bool rank_cycle(uint32_t *next, size_t count, uint32_t start, size_t *cycle_length)
{
    uint32_t phase = start % LEG_SPACING, first = start / LEG_SPACING, leg = first;
    size_t leg_count = (count - 1 - phase) / LEG_SPACING + 1;
    Leg *legs = allocate(leg_count, sizeof *legs, NULL);
    if (!legs)
        return false;
    walk_legs(next, legs, leg_count, phase, false);
    *cycle_length = 0;
    do {
        legs[leg].steps_left = count - *cycle_length;
        *cycle_length += legs[leg].length;
        leg = legs[leg].following;
    } while (leg != first);
    if (*cycle_length == count) {
        walk_legs(next, legs, leg_count, phase, true);
        next[start] = 0;
    }
    pages_free(legs);
    return true;
}
