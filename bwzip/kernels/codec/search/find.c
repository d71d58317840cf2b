#include "find.h"

#include <stdlib.h>

/* Which of `count` things is taken at this turn. Text order takes a string from its end, and line
 * order from its start. */
static size_t in_turn(const Index *index, size_t turn, size_t count)
{
    return index->head.order == TEXT_ORDER ? count - 1 - turn : turn;
}

static Status extend_by_string(Index *index, const Alternative *string, Rows *rows)
{
    Order order = index->head.order;
    /* A byte that the block lacks rules the string out before anything is read. */
    for (const uint8_t *byte = string->bytes; byte < string->bytes + string->size; byte++) {
        if (!index->head.totals[symbol_of(order, *byte)] || (order == LINE_ORDER && *byte == '\n'))
            rows->stop = rows->first;
    }
    for (size_t turn = 0; turn < string->size && rows->first < rows->stop; turn++) {
        uint8_t symbol = symbol_of(order, string->bytes[in_turn(index, turn, string->size)]);
        /* The later row goes first, as decoding up to it often covers the earlier one too. */
        TRY(index_extend(index, symbol, &rows->stop));
        TRY(index_extend(index, symbol, &rows->first));
    }
    return OK;
}

static int compare_rows(const void *a, const void *b)
{
    uint32_t first_a = ((const Rows *)a)->first, first_b = ((const Rows *)b)->first;
    return (first_a > first_b) - (first_a < first_b);
}

uint32_t merge_rows(Rows *merged, Rows *ranges, uint32_t count)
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
    found[0] = (Rows){0, index->head.first_row[256]};
    *found_count = 1;
    /* The turns from `first` to `stop` are the alternatives of one place. */
    for (size_t first = 0, stop = 0; first < count && *found_count; first = stop) {
        size_t place = alternatives[in_turn(index, first, count)].place;
        while (stop < count && alternatives[in_turn(index, stop, count)].place == place)
            stop++;
        uint32_t branch_count = 0;
        for (uint32_t i = 0; i < *found_count; i++) {
            for (size_t k = first; k < stop; k++) {
                Rows rows = found[i];
                TRY(extend_by_string(index, &alternatives[in_turn(index, k, count)], &rows));
                if (rows.first >= rows.stop)
                    continue;
                if (branch_count == max_branches) {
                    /* If no place has been taken, all rows remain but that of the empty suffix. */
                    found[0].first = larger(found[0].first, index->head.first_row[0]);
                    return OK;
                }
                branches[branch_count++] = rows;
            }
        }
        *found_count = merge_rows(found, branches, branch_count);
    }
    return OK;
}
