/* Rows of CSV and TSV. Quotes are read as Python's csv module reads them: one opens a cell only at
 * the cell's start, two within it stand for one, and what follows the closing one is kept. */
#include "finder.h"

static bool is_padding(const Table *table, uint8_t byte)
{
    return is_blank(byte) && byte != table->delimiter;
}

/* The quote that closes a cell, or NULL. */
static const uint8_t *closing_quote(const uint8_t *at, const uint8_t *stop)
{
    while ((at = memchr(at, '"', (size_t)(stop - at))) && at + 1 < stop && at[1] == '"')
        at += 2;
    return at;
}

const uint8_t *read_cell(const Table *table, const uint8_t *at, const uint8_t *stop, Value *cell)
{
    while (table->trims && at < stop && is_padding(table, *at))
        at++;
    *cell = (Value){{at, at}, VERBATIM};
    if (at < stop && *at == '"' && !table->is_zeek) {
        *cell = (Value){{at + 1, at + 1}, QUOTED_CELL};
        if (!(at = closing_quote(at + 1, stop)))
            return NULL;
    }
    while (at < stop && *at != table->delimiter)
        at++;
    const uint8_t *end = at;
    while (table->trims && end > cell->written.start && is_padding(table, end[-1]))
        end--;
    cell->written.stop = end;
    return at;
}

bool is_row(const Table *table, Slice line)
{
    if (table->is_zeek)
        return line.start < line.stop && *line.start != '#';
    for (size_t i = 0; i < table->heading_count; i++) {
        if (slices_equal(line, table->headings[i]))
            return false;
    }
    for (const uint8_t *at = line.start; at < line.stop; at++) {
        if (*at != table->delimiter && *at != '"' && !is_blank(*at))
            return true;
    }
    return false;
}

void find_in_row(Finder *finder, Slice line)
{
    const Wanted *wanted = finder->wanted;
    const Table *table = &wanted->table;
    if (!is_row(table, line))
        return;
    const uint8_t *at = line.start;
    for (int column = 0; column <= table->last_column; column++, at++) {
        Value cell;
        if (!(at = read_cell(table, at, line.stop, &cell))) {
            finder->trouble = OPEN_QUOTE;
            return;
        }
        for (int field = 0; field < wanted->count; field++) {
            if (table->columns[field] == column)
                finder->values[field] = cell;
        }
        if (at == line.stop)
            return;
    }
}

Trouble trouble_in_table(const Table *table, Slice line)
{
    if (table->is_zeek) {
        bool is_header = slice_size(line) > 7 && !memcmp(line.start, "#fields", 7);
        bool differs = is_header && table->heading_count && !slices_equal(line, *table->headings);
        return differs ? OTHER_COLUMNS : NO_TROUBLE;
    }
    if (!memchr(line.start, '"', slice_size(line)))
        return NO_TROUBLE;
    Value cell;
    for (const uint8_t *at = line.start; (at = read_cell(table, at, line.stop, &cell)); at++) {
        if (at == line.stop)
            return NO_TROUBLE;
    }
    return OPEN_QUOTE;
}
