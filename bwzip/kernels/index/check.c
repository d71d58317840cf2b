/* Proves a transform from a file to be sound, so that nothing else has to doubt it.
 *
 * The texts must end in the first rows, one each. A step over a byte is one-to-one and never leads
 * into those rows, so the walks from them cannot meet. If each takes its text's length to reach an
 * end symbol, they cover every row between them.
 */
#include "transform.h"

/* From one sample of a text to the sample before it. */
typedef struct {
    uint32_t row, steps_left;
    uint32_t goal; /* the row in which it must end */
} Walk;

/* A step that leads below `text_count` has passed an end symbol. */
static bool all_arrive(Walk *walks, size_t count, const uint32_t *steps, size_t text_count)
{
    while (count) {
        for (Walk *walk = walks; walk < walks + count;) {
            walk->row = steps[walk->row];
            __builtin_prefetch(&steps[walk->row]);
            if (walk->row < text_count)
                return false;
            if (--walk->steps_left)
                walk++;
            else if (walk->row == walk->goal)
                *walk = walks[--count];
            else
                return false;
        }
    }
    return true;
}

/* Whether the walk from each sample reaches the one before it, in just the steps between them. */
static bool samples_connect(const Transform *transform, const uint32_t *lengths, size_t count,
                            const uint32_t *steps)
{
    Walk walks[BATCH];
    size_t waiting = 0;
    const uint32_t *row = transform->sample_rows, rate = transform->rate;
    for (size_t text = 0; text < count; text++, row++) {
        for (uint64_t offset = 0; offset < lengths[text]; offset += rate, row++) {
            walks[waiting++] = (Walk){row[1], MIN(rate, lengths[text] - offset), row[0]};
            if (waiting == BATCH && !all_arrive(walks, waiting, steps, count))
                return false;
            waiting %= BATCH;
        }
    }
    return all_arrive(walks, waiting, steps, count);
}

/* Lists the rows of the texts' starts, ascending. False if any row is out of place. `seen` has a
 * bit for each row, and then one for each text. */
static bool list_starts(const Transform *transform, const uint32_t *lengths, size_t count,
                        uint64_t *seen, uint32_t *starts)
{
    size_t row_count = transform->length + count, found = 0;
    const uint32_t *rows = transform->sample_rows;
    for (size_t text = 0; text < count; text++) {
        size_t last = sample_count(lengths[text], transform->rate) - 1;
        for (size_t sample = 0; sample <= last; sample++)
            if (rows[sample] >= row_count)
                return false;
        if (rows[last] >= count || get_bit(seen, row_count + rows[last]))
            return false;
        set_bit(seen, row_count + rows[last]);
        set_bit(seen, rows[0]);
        rows += last + 1;
    }
    for (size_t row = 0; row < row_count; row++)
        if (get_bit(seen, row))
            starts[found++] = row;
    return found == count;
}

bool check_transform(const Transform *transform, const uint32_t *lengths, size_t count, bool *sound)
{
    size_t row_count = transform->length + count;
    uint64_t *seen = allocate_bits(row_count + count, NULL);
    uint32_t *starts = pages_alloc(count * sizeof *starts);
    uint32_t *steps = pages_alloc(row_count * sizeof *steps);
    bool checked = seen && starts && steps;
    *sound = checked && list_starts(transform, lengths, count, seen, starts);
    if (*sound) {
        step_table((Text){transform->column, transform->length}, starts, count, steps);
        *sound = samples_connect(transform, lengths, count, steps);
    }
    pages_free(seen);
    pages_free(starts);
    pages_free(steps);
    return checked;
}
