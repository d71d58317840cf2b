/* Every pass takes a line at a time (`next_line`), finds the wanted fields in it (`find_fields`),
 * and adds line spans or values to its output. */
#define _GNU_SOURCE /* for memmem */
#include "passes.h"

/* Sets `pass->line` to the line at `start` without its trimmings. Returns the start of the next. */
static const uint8_t *next_line(Pass *pass, const uint8_t *start, const uint8_t *limit)
{
    const uint8_t *end = memchr(start, pass->finder.wanted->eol, (size_t)(limit - start));
    Slice line = {start, end ? end : limit};
    if (slice_size(line) >= 3 && !memcmp(start, "\xEF\xBB\xBF", 3))
        line.start += 3;
    line.stop -= line.stop > line.start && line.stop[-1] == '\r';
    pass->line = line;
    return end ? end + 1 : limit;
}

/* False if the line has trouble. */
static bool find_fields(Pass *pass)
{
    Finder *finder = &pass->finder;
    for (int field = 0; field < finder->wanted->count; field++)
        finder->values[field] = (Value){{NULL, NULL}, VERBATIM};
    if (finder->wanted->table.delimiter)
        find_in_row(finder, pass->line);
    else
        find_in_line(finder, pass->line);
    return !finder->trouble;
}

/* Joins the line to the last span if they touch. */
static void add_line(Pass *pass, const uint8_t *start, const uint8_t *stop)
{
    Buffer *output = &pass->output;
    Span span = {start - pass->text.start, stop - pass->text.start};
    Span *last = output->size ? (Span *)(output->bytes + output->size) - 1 : NULL;
    if (last && last->stop == span.start)
        last->stop = span.stop;
    else
        buffer_add(output, &span, sizeof span);
}

/* ---- Tests ---- */

static int folded(uint8_t byte, bool ignores_case)
{
    return ignores_case && byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte;
}

static int compare_texts(Slice a, Slice b, bool ignores_case)
{
    for (; a.start < a.stop && b.start < b.stop; a.start++, b.start++) {
        int difference = folded(*a.start, ignores_case) - folded(*b.start, ignores_case);
        if (difference)
            return difference;
    }
    return (a.start < a.stop) - (b.start < b.stop);
}

/* Spreadsheets part cells by semicolons where the comma is the decimal mark. In other tables a
 * comma could as well mark thousands, so the number is refused. */
static bool read_field_number(Finder *finder, Slice text, Number *number)
{
    const Table *table = &finder->wanted->table;
    if (read_number(text, '.', number))
        return true;
    if (!table->delimiter || table->is_zeek)
        return false;
    while (text.start < text.stop && is_blank(*text.start))
        text.start++;
    while (text.start < text.stop && is_blank(text.stop[-1]))
        text.stop--;
    if (read_number(text, '.', number) ||
        (table->delimiter == ';' && read_number(text, ',', number)))
        return true;
    if (is_number_with_comma(text))
        finder->trouble = COMMA_IN_NUMBER;
    return false;
}

static bool passes_test(Finder *finder, const Test *test)
{
    Value value = finder->values[test->field];
    if (!value.written.start)
        return false;
    Slice text = text_of(value, &finder->scratch);
    Number number;
    if (test->is_numeric && !read_field_number(finder, text, &number))
        return test->outcomes & NO_NUMBER;
    int order = test->is_numeric ? compare_numbers(&number, &test->number)
                                 : compare_texts(text, test->value, test->ignores_case);
    return test->outcomes & (order < 0 ? LESS : order > 0 ? GREATER : EQUAL);
}

/* The longest text that a passing line must hold as it is, unless it has a backslash. */
static Slice required_text(const Test *tests, size_t count)
{
    Slice longest = {NULL, NULL};
    for (const Test *test = tests; test < tests + count; test++) {
        size_t size = slice_size(test->value);
        if (test->outcomes == EQUAL && !test->is_numeric && !test->ignores_case &&
            size > slice_size(longest) && !memchr(test->value.start, '"', size))
            longest = test->value;
    }
    return longest;
}

static bool may_hold(Slice line, Slice required)
{
    size_t size = slice_size(line);
    return memmem(line.start, size, required.start, slice_size(required)) ||
           memchr(line.start, '\\', size);
}

void select_lines(Pass *pass, const Test *tests, size_t test_count)
{
    Finder *finder = &pass->finder;
    /* Looking for a text is far quicker than checking an object, but no quicker than a row. */
    Slice required = required_text(tests, finder->wanted->table.delimiter ? 0 : test_count);
    for (const uint8_t *start = pass->text.start, *next; start < pass->text.stop; start = next) {
        next = next_line(pass, start, pass->text.stop);
        if (required.start && !may_hold(pass->line, required))
            continue;
        bool passes = find_fields(pass);
        for (size_t i = 0; passes && i < test_count; i++)
            passes = passes_test(finder, &tests[i]);
        if (finder->trouble)
            return;
        if (passes)
            add_line(pass, start, next);
    }
}

/* ---- What a text has ---- */

void list_barred_lines(Pass *pass)
{
    const Table *table = &pass->finder.wanted->table;
    if (!table->delimiter)
        return;
    for (const uint8_t *start = pass->text.start, *next; start < pass->text.stop; start = next) {
        next = next_line(pass, start, pass->text.stop);
        bool is_barred = !is_row(table, pass->line);
        /* A title may have any quotes. Zeek's trouble lies in just the lines that are no rows. */
        if (is_barred == table->is_zeek &&
            (pass->finder.trouble = trouble_in_table(table, pass->line)))
            return;
        if (is_barred)
            add_line(pass, start, next);
    }
}

uint64_t fields_present(Pass *pass, uint64_t sought)
{
    uint64_t present = 0;
    for (const uint8_t *at = pass->text.start; at < pass->text.stop;) {
        at = next_line(pass, at, pass->text.stop);
        /* Trouble is for the pass that needs the line to report. */
        find_fields(pass);
        pass->finder.trouble = NO_TROUBLE;
        for (int field = 0; field < pass->finder.wanted->count; field++)
            present |= (uint64_t)(pass->finder.values[field].written.start != NULL) << field;
        if (sought && !(sought & ~present))
            break;
    }
    return present;
}

/* ---- Values ---- */

static void write_escaped(Buffer *output, Slice text, uint8_t end)
{
    static const uint8_t letters[256] = {['\t'] = 't', ['\n'] = 'n', ['\r'] = 'r', ['\\'] = '\\'};
    uint8_t *out = buffer_reserve(output, 2 * slice_size(text) + 1);
    if (!out)
        return;
    for (const uint8_t *at = text.start; at < text.stop; at++) {
        if (letters[*at])
            *out++ = '\\';
        *out++ = letters[*at] ? letters[*at] : *at;
    }
    *out++ = end;
    output->size = (size_t)(out - output->bytes);
}

static void write_row(Pass *pass)
{
    Finder *finder = &pass->finder;
    for (int field = 0, count = finder->wanted->count; field < count; field++) {
        Slice text = text_of(finder->values[field], &finder->scratch);
        write_escaped(&pass->output, text, field + 1 < count ? '\t' : '\n');
    }
}

static void write_bare_value(Pass *pass, int field)
{
    Slice text = text_of(pass->finder.values[field], &pass->finder.scratch);
    uint8_t *out = buffer_reserve(&pass->output, slice_size(text) + 1);
    if (!out)
        return;
    for (const uint8_t *at = text.start; at < text.stop; at++)
        *out++ = *at ? *at : '\n';
    *out = 0;
    pass->output.size += slice_size(text) + 1;
}

void write_values(Pass *pass, Spans selected, int field)
{
    for (const Span *span = selected.at; span < selected.at + selected.count; span++) {
        const uint8_t *limit = pass->text.start + span->stop;
        for (const uint8_t *at = pass->text.start + span->start; at < limit;) {
            at = next_line(pass, at, limit);
            if (!find_fields(pass))
                return;
            if (field == WHOLE_ROW)
                write_row(pass);
            else
                write_bare_value(pass, field);
        }
    }
}

void pick_lines(Pass *pass, Spans selected, Slice column, Spans picked)
{
    const uint8_t *value = column.start;
    size_t pick = 0;
    for (const Span *span = selected.at; span < selected.at + selected.count; span++) {
        const uint8_t *limit = pass->text.start + span->stop;
        for (const uint8_t *at = pass->text.start + span->start, *next; at < limit; at = next) {
            next = next_line(pass, at, limit);
            while (pick < picked.count && picked.at[pick].stop <= value - column.start)
                pick++;
            if (pick < picked.count && picked.at[pick].start <= value - column.start)
                add_line(pass, at, next);
            if (!(value = memchr(value, 0, (size_t)(column.stop - value))))
                return;
            value++;
        }
    }
}
