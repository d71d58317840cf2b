#include "find.h"

#include <stdlib.h>

static Status prepend_string(Index *index, const Alternative *string, Rows *rows)
{
    for (size_t i = 0; i < string->size; i++) {
        if (!index->head.totals[string->bytes[i]])
            rows->stop = rows->first;
    }
    for (size_t i = string->size; i-- > 0 && rows->first < rows->stop;) {
        /* The later row first: decoding up to it often covers the earlier one too. */
        TRY(index_prepend(index, string->bytes[i], &rows->stop));
        TRY(index_prepend(index, string->bytes[i], &rows->first));
    }
    return OK;
}

static int compare_rows(const void *a, const void *b)
{
    uint32_t first_a = ((const Rows *)a)->first, first_b = ((const Rows *)b)->first;
    return (first_a > first_b) - (first_a < first_b);
}

/* Ranges overlap when one alternative begins another. */
static uint32_t merge_into(Rows *merged, Rows *ranges, uint32_t count)
{
    qsort(ranges, count, sizeof *ranges, compare_rows);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (kept && ranges[i].first <= merged[kept - 1].stop)
            merged[kept - 1].stop = larger(merged[kept - 1].stop, ranges[i].stop);
        else
            merged[kept++] = ranges[i];
    }
    return kept;
}

Status find_needle(Index *index, const Alternative *alternatives, size_t count,
                   uint32_t max_branches, Rows *found, uint32_t *found_count)
{
    Rows *branches = found + max_branches;
    found[0] = (Rows){0, index->head.text_size + 1};
    *found_count = 1;
    for (size_t stop = count, first; stop && *found_count; stop = first) {
        for (first = stop - 1; first && alternatives[first - 1].place == alternatives[first].place;)
            first--;
        uint32_t branch_count = 0;
        for (uint32_t i = 0; i < *found_count; i++) {
            for (size_t k = first; k < stop; k++) {
                Rows rows = found[i];
                TRY(prepend_string(index, &alternatives[k], &rows));
                if (rows.first >= rows.stop)
                    continue;
                if (branch_count == max_branches) {
                    found[0].first =
                        larger(found[0].first, 1); /* the empty suffix is no occurrence */
                    return OK;
                }
                branches[branch_count++] = rows;
            }
        }
        *found_count = merge_into(found, branches, branch_count);
    }
    return OK;
}
