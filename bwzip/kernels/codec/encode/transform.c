#include "transform.h"

#include "sort/sais/sais.h"
#include "sort/words/word_sort.h"
#include "sort/words/word_starts.h"

/* A small block has more distinct words for its size, so it gets more scratch memory for them. */
#define SMALL_SCRATCH_PER_BYTE 12
#define MOST_SMALL_SCRATCH ((size_t)8 << 20)

/* Room for a column with its added row and the sort's slack. What follows it stays aligned. */
static size_t padded(size_t size)
{
    return (size + 1 + COLUMN_SLACK + ARENA_ALIGNMENT) / ARENA_ALIGNMENT * ARENA_ALIGNMENT;
}

/* The workspace holds the column, the grain rows and then the scratch memory. */
static size_t scratch_offset(uint32_t text_size, uint32_t grain)
{
    return padded(text_size) + padded(divide_up(text_size, grain) * sizeof(uint32_t));
}

/* SA-IS needs the suffixes, and in line order the reversed text after them. The sort by words makes
 * do with the same, so a block that it gives up takes no more memory than any other. */
static size_t scratch_size(const Workspace *workspace, uint32_t text_size)
{
    if (workspace->forced_delimiters)
        return word_sort_most_memory(text_size);
    size_t for_sais = padded(text_size) * (sizeof(int32_t) + 1);
    size_t roomier = (size_t)text_size * SMALL_SCRATCH_PER_BYTE;
    roomier = roomier < MOST_SMALL_SCRATCH ? roomier : MOST_SMALL_SCRATCH;
    return for_sais > roomier ? for_sais : roomier;
}

void *transform_reserve(Workspace *workspace, uint32_t text_size, uint32_t grain)
{
    return workspace_reserve(workspace,
                             scratch_offset(text_size, grain) + scratch_size(workspace, text_size));
}

Transform transform_in(const Workspace *workspace, const uint8_t *text, uint32_t text_size,
                       Order order, uint32_t grain)
{
    uint8_t *column = workspace->memory;
    uint32_t size = text_size + (order == LINE_ORDER && text[text_size - 1] != '\n');
    return (Transform){size, column, (uint32_t *)(column + padded(text_size)),
                       column + scratch_offset(text_size, grain)};
}

/* ---- Line order -------------------------------------------------------------------------------
 * A line starts after the LF before it. So both sorts leave out the last line's own LF, and add one
 * for the first line.
 */

static bool lines_by_words(WordTask task, Transform transform, Arena arena)
{
    task.size = transform.size - 1;
    task.mark = '\n';
    return sort_by_words(&task, arena);
}

/* Read backwards, the text is a collection of reversed lines. */
static Status lines_by_sais(const uint8_t *text, Transform transform)
{
    uint32_t size = transform.size;
    uint8_t *reversed = (uint8_t *)transform.scratch + size * sizeof(int32_t);
    pages_touch(transform.column, size);
    pages_touch(transform.scratch, size * (sizeof(int32_t) + 1));
    WordTask backwards = {.text = text, .size = size - 1, .mark = '\n', .backwards = true};
    read_symbols(&backwards, 0, size - 1, reversed);
    reversed[size - 1] = LF_SYMBOL;
    bool failed = sais_collection_bwt(reversed, (int32_t)size, transform.scratch, transform.column);
    return failed ? NO_MEMORY : OK;
}

/* ---- Text order ------------------------------------------------------------------------------ */

/* The sort by words needs a byte to stand for the end of the text. Text lacks one of these, and
 * other data seldom has words. */
static bool find_unused_byte(const uint8_t *text, uint32_t size, uint8_t *unused)
{
    static const uint8_t candidates[] = {0x00, 0xFF, 0xC0, 0x7F, 0x01};
    for (size_t i = 0; i < sizeof candidates; i++) {
        if (!memchr(text, *unused = candidates[i], size))
            return true;
    }
    return false;
}

/* The suffixes of the text are the prefixes of one line: the text read backwards. */
static bool suffixes_by_words(WordTask task, Transform transform, Arena arena)
{
    task.backwards = true;
    if (!find_unused_byte(task.text, task.size, &task.mark) || !sort_by_words(&task, arena))
        return false;
    uint8_t *column = transform.column, mark = task.mark;
    uint32_t primary_row = transform.grain_rows[0], size = task.size;
    memmove(column + primary_row, column + primary_row + 1, size - primary_row);
    for (size_t i = 0; mark && i < size; i++)
        column[i] -= column[i] <= mark;
    return true;
}

static void note_grain_rows(Transform transform, uint32_t grain)
{
    const uint32_t *suffixes = transform.scratch;
    const uint32_t size = transform.size, mask = grain - 1, shift = bit_length(mask);
    for (uint32_t first = 0; first < size; first += 16) {
        /* Most sixteens hold none, and the compiler tests that with vectors. */
        uint32_t any = first + 16 > size;
        for (uint32_t i = 0; first + 16 <= size && i < 16; i++)
            any |= ((suffixes + first)[i] & mask) == 0;
        for (uint32_t i = first; any && i < smaller(first + 16, size); i++) {
            if ((suffixes[i] & mask) == 0)
                transform.grain_rows[suffixes[i] >> shift] = i + 1;
        }
    }
}

static Status suffixes_by_sais(const uint8_t *text, uint32_t grain, Transform transform)
{
    pages_touch(transform.column, transform.size);
    pages_touch(transform.scratch, transform.size * sizeof(int32_t));
    if (sais_bwt(text, (int32_t)transform.size, transform.scratch, transform.column))
        return NO_MEMORY;
    note_grain_rows(transform, grain);
    /* The sort has no row 0, and has a byte for the primary row, which the column leaves out. */
    memmove(transform.column + 1, transform.column, transform.grain_rows[0] - 1);
    transform.column[0] = text[transform.size - 1];
    return OK;
}

Status transform_text(Workspace *workspace, const uint8_t *text, uint32_t text_size, Order order,
                      uint32_t grain)
{
    Transform transform = transform_in(workspace, text, text_size, order, grain);
    Arena arena = {transform.scratch,
                   (uint8_t *)transform.scratch + scratch_size(workspace, text_size)};
    WordTask task = {.text = text,
                     .size = text_size,
                     .column = transform.column,
                     .grain = grain,
                     .grain_rows = transform.grain_rows,
                     .forced_delimiters = workspace->forced_delimiters};
    workspace->went_by_words = order == LINE_ORDER ? lines_by_words(task, transform, arena)
                                                   : suffixes_by_words(task, transform, arena);
    if (workspace->went_by_words)
        return OK;
    return order == LINE_ORDER ? lines_by_sais(text, transform)
                               : suffixes_by_sais(text, grain, transform);
}
