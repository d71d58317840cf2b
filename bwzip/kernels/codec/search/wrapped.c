/* A search that backtracks: from a range of rows it tries each byte that may come next. A blank
 * uses up no letter, and a byte that is not the next letter uses up a mismatch.
 *
 * In text order an LF is one more blank, and that is all. In line order no row leads over an LF, so
 * the lines cut an occurrence into pieces. The search looks for the piece with the middle letter:
 *
 *   1. If that is the first piece, it starts anywhere. Its rows are reported when the needle or the
 *      line ends. At least half of the needle has matched by then, so few of them are false.
 *   2. Otherwise it starts a line, with any letter up to the middle one. If the line ends before
 * the needle does, little may have matched. So each such row is traced back to its line's number,
 *      and the search goes on from the start of the next line.
 */
#include "wrapped.h"

#include <stdlib.h>

/* The search recurses for each byte, so a long run of blanks is left to the decoder. */
#define MAX_DEPTH 256

/* A range of rows, and how the search came to it. */
typedef struct Path {
    Rows rows;
    const struct Path *before; /* NULL if no byte of this piece has been taken */
    uint8_t symbol;            /* that led here from `before` */
    uint32_t letters, mismatches, depth;
    bool started_line;
} Path;

typedef struct {
    Index *index;
    const WrappedNeedle *needle;
    int64_t ranks_left;
    RowsList *found;
} Search;

static Status follow(Search *search, const Path *path);

static Status rank(Search *search, uint8_t symbol, uint32_t *row)
{
    return search->ranks_left-- > 0 ? index_extend(search->index, symbol, row) : TOO_COSTLY;
}

static Status report(Search *search, Rows rows)
{
    RowsList *found = search->found;
    if (found->count == found->capacity) {
        uint32_t capacity = 2 * found->capacity + 16;
        Rows *grown = realloc(found->at, capacity * sizeof *grown);
        if (!grown)
            return NO_MEMORY;
        found->at = grown;
        found->capacity = capacity;
    }
    found->at[found->count++] = rows;
    return OK;
}

/* Undoes a step by bisection: finds the row within `rows` that `symbol` leads from to *row. */
static Status undo_step(Search *search, Rows rows, uint8_t symbol, uint32_t *row)
{
    while (rows.stop - rows.first > 1) {
        uint32_t middle = rows.first + (rows.stop - rows.first) / 2, image = middle;
        TRY(rank(search, symbol, &image));
        *(image > *row ? &rows.stop : &rows.first) = middle;
    }
    *row = rows.first;
    return OK;
}

/* Line order only. `end` holds what a step by LF makes of the rows at which a line ends. */
static Status pass_line_ends(Search *search, const Path *end)
{
    for (uint32_t image = end->rows.first; image < end->rows.stop; image++) {
        uint32_t row = image;
        TRY(undo_step(search, end->before->rows, LF_SYMBOL, &row));
        if (!end->started_line) {
            TRY(report(search, (Rows){row, row + 1}));
            continue;
        }
        for (const Path *path = end->before; path->before; path = path->before)
            TRY(undo_step(search, path->before->rows, path->symbol, &row));
        /* The row is now the number of its line. */
        Path next = *end;
        next.rows = (Rows){row + 1, row + 2};
        next.before = NULL;
        if (next.rows.stop <= search->index->head.newlines)
            TRY(follow(search, &next));
    }
    return OK;
}

/* Counts what the byte uses up. False if it cannot come next. */
static bool take_byte(const Search *search, uint8_t byte, Path *path)
{
    const WrappedNeedle *needle = search->needle;
    bool in_line_order = search->index->head.order == LINE_ORDER;
    if (byte == '\n')
        return needle->crosses_lines && path->letters > (in_line_order ? needle->size / 2 : 0);
    if (byte == ' ' || byte == '\t' || byte == '\r')
        return path->letters > 0;
    uint32_t at = in_line_order ? path->letters : needle->size - 1 - path->letters;
    path->letters++;
    path->mismatches += ((byte ^ needle->letters[at]) & ~needle->loose_bits[at]) != 0;
    return path->mismatches <= needle->mismatches;
}

static Status follow(Search *search, const Path *path)
{
    if (path->letters == search->needle->size)
        return report(search, path->rows);
    if (path->depth == MAX_DEPTH)
        return TOO_COSTLY;
    const Head *head = &search->index->head;
    /* The commonest symbols come first, and often account for all of the rows. */
    int64_t rows_left = path->rows.stop - path->rows.first;
    for (uint32_t i = 0; i < head->alphabet_size && rows_left > 0; i++) {
        Path next = *path;
        next.before = path;
        next.symbol = head->alphabet[i];
        next.depth++;
        if (!take_byte(search, byte_of(head->order, next.symbol), &next))
            continue;
        /* The later row first: decoding up to it often covers the earlier one too. */
        TRY(rank(search, next.symbol, &next.rows.stop));
        TRY(rank(search, next.symbol, &next.rows.first));
        if (next.rows.first >= next.rows.stop)
            continue;
        rows_left -= next.rows.stop - next.rows.first;
        bool ends_line = head->order == LINE_ORDER && next.symbol == LF_SYMBOL;
        TRY(ends_line ? pass_line_ends(search, &next) : follow(search, &next));
    }
    return OK;
}

Status find_wrapped(Index *index, const WrappedNeedle *needle, int64_t max_ranks, RowsList *found)
{
    const Head *head = &index->head;
    Search search = {.index = index, .needle = needle, .ranks_left = max_ranks, .found = found};
    TRY(follow(&search, &(Path){.rows = {0, head->first_row[256]}}));
    bool has_pieces = head->order == LINE_ORDER && needle->crosses_lines;
    for (uint32_t before = 1; has_pieces && before <= needle->size / 2; before++) {
        Path start = {.rows = {0, head->newlines}, .letters = before, .started_line = true};
        TRY(follow(&search, &start));
    }
    if (found->count)
        found->count = merge_rows(found->at, found->at, found->count);
    return OK;
}

Status count_at_edges(Index *index, const uint8_t *string, size_t size, uint32_t *count)
{
    const Head *head = &index->head;
    Rows rows = {0, head->first_row[256]};
    size_t turn = 0;
    if (head->order == LINE_ORDER && size > 1 && string[0] == '\n') {
        /* These rows are the starts of the lines that follow an LF. */
        rows = (Rows){1, head->newlines};
        turn = 1;
    }
    for (; turn < size && rows.first < rows.stop; turn++) {
        uint8_t byte = string[head->order == LINE_ORDER ? turn : size - 1 - turn];
        TRY(index_extend(index, symbol_of(head->order, byte), &rows.stop));
        TRY(index_extend(index, symbol_of(head->order, byte), &rows.first));
    }
    *count = rows.first < rows.stop ? rows.stop - rows.first : 0;
    return OK;
}
