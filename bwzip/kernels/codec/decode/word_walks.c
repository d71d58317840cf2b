/* Restores the text from the links. Each walk reads the stretch between two samples, forwards in
 * line order and backwards in text order, and then takes up the next stretch that nobody has.
 *
 * A step is a copy of one word. Near the end of a stretch the copy must be exact. Single steps of
 * the run map are left for words without a link, and for the parts of words that a sample cuts in
 * text order. Every step uses up some of its stretch, so a column that is no BWT cannot make it
 * loop.
 */
#include "inverse_words.h"

#define LANES 32

typedef struct {
    uint32_t gate;
    uint32_t left;      /* bytes of the stretch */
    uint32_t line;      /* line order: the one that is being read */
    uint8_t *at;        /* where the text that has been read ends, or in text order starts */
    const Sample *goal; /* where the walk must end */
} WordWalk;

typedef struct {
    const WordTable *table;
    const uint8_t *text_end;
    bool sound; /* every walk has ended on its goal */
} Walker;

static uint32_t row_of_gate(const WordTable *table, uint32_t gate)
{
    const Gates *group = table->groups;
    for (uint32_t count = table->group_count; count > 1; count -= count / 2)
        group += group[count / 2].first_gate <= gate ? count / 2 : 0;
    return group->first_row + (gate - group->first_gate);
}

/* Goes on to the next line, or ends the walk if there is none or the stretch has ended. */
static void end_line(Walker *walker, WordWalk *walk)
{
    walk->gate = ++walk->line;
    if (!walk->left || walk->line >= walk->goal->line) {
        walker->sound &= !walk->left && walk->line == walk->goal->line;
        walk->left = 0;
    }
}

/* Takes single steps from `row`, up to the next gate or the end of the stretch. */
static void step_singly(Walker *walker, WordWalk *walk, uint32_t row)
{
    const WordTable *table = walker->table;
    const Order order = table->map.head->order;
    for (uint8_t before = NO_DELIMITER, byte; walk->left; before = byte) {
        if (row == table->map.head->primary_row)
            break;
        Step step = table->map.steps[span_at(table->map.cells, row)];
        byte = (uint8_t)step.bytes;
        row += step.shift;
        walk->left--;
        if (order == TEXT_ORDER)
            *--walk->at = byte;
        else if (walk->at < walker->text_end) /* the LF that a last line was given lies past it */
            *walk->at++ = byte;
        if (order == LINE_ORDER && byte == '\n') {
            end_line(walker, walk);
            return;
        }
        if (walk->left && ends_word(table, before, byte, order)) {
            walk->gate = row + table->gate_shifts[before][byte];
            return;
        }
    }
    walker->sound &= order == TEXT_ORDER && !walk->left && row == walk->goal->row;
    walk->left = 0;
}

static void step_carefully(Walker *walker, WordWalk *walk, Link link)
{
    const WordTable *table = walker->table;
    const uint8_t *word = table->pool + link_offset(link);
    uint32_t length = link_length(link);
    /* Single steps read a stretch's last word in text order, since only they know the row on which
     * it ends, and the text's last word in line order, since its LF may not fit. */
    bool ends_stretch = link_gate(link) == ENDS_LINE && length == walk->left &&
                        length <= (size_t)(walker->text_end - walk->at);
    if (link == NO_LINK || (length >= walk->left && !ends_stretch)) {
        step_singly(walker, walk, row_of_gate(table, walk->gate));
        return;
    }
    if (table->map.head->order == TEXT_ORDER) {
        memcpy(walk->at -= length, word - length, length);
    } else {
        memcpy(walk->at, word, length);
        walk->at += length;
    }
    walk->left -= length;
    walk->gate = link_gate(link);
    if (walk->gate == ENDS_LINE)
        end_line(walker, walk);
}

static WordWalk start_walk(Walker *walker, const Sample *sample, uint8_t *text)
{
    uint32_t size = sample[1].offset - sample->offset;
    if (walker->table->map.head->order == TEXT_ORDER) {
        WordWalk walk = {0, size, 0, text + sample[1].offset, sample};
        step_singly(walker, &walk, sample[1].row);
        return walk;
    }
    /* A stretch has a line of its own, so that line's gate exists. */
    bool has_line = sample->line < sample[1].line;
    walker->sound &= has_line;
    return (WordWalk){sample->line, has_line ? size : 0, sample->line, text + sample->offset,
                      sample + 1};
}

ALWAYS_INLINE void take_step(Walker *walker, WordWalk *walk, Link link, const uint8_t *pool,
                             Order order)
{
    const int direction = order == LINE_ORDER ? 1 : -1;
    uint32_t length = link_length(link), gate = link_gate(link), line = walk->line;
    if (order == LINE_ORDER) {
        uint32_t ends_line = -(uint32_t)(gate == ENDS_LINE);
        line -= ends_line;
        gate = (line & ends_line) | (gate & ~ends_line);
    }
    if (UNLIKELY(link == NO_LINK || length + COPY_STEP >= walk->left ||
                 (order == LINE_ORDER && line >= walk->goal->line))) {
        step_carefully(walker, walk, link);
        return;
    }
    copy_word(walk->at, pool + link_offset(link), length, direction);
    walk->at += direction * (ptrdiff_t)length;
    /* The walks write in more places at once than the processor follows by itself. */
    __builtin_prefetch(walk->at + direction * 2 * COPY_STEP, 1);
    walk->left -= length;
    walk->line = line;
    walk->gate = gate;
}

/* Each step is two passes over the walks, and each pass prefetches for the other. */
ALWAYS_INLINE void walk_in_order(Walker *walker, const Sample *next, const Sample *last,
                                 uint8_t *text, Order order)
{
    const Link *links = walker->table->links;
    const uint8_t *pool = walker->table->pool;
    WordWalk walks[LANES];
    Link found[LANES];
    for (uint32_t count = 0; count || next < last;) {
        while (count < LANES && next < last) {
            walks[count] = start_walk(walker, next++, text);
            count += walks[count].left > 0;
        }
        for (uint32_t i = 0; i < count; i++) {
            found[i] = links[walks[i].gate];
            /* The first step of a copy nearly always spans two cache lines. */
            const uint8_t *step = pool + link_offset(found[i]) - (order == TEXT_ORDER) * COPY_STEP;
            __builtin_prefetch(step);
            __builtin_prefetch(step + COPY_STEP - 1);
        }
        /* Downwards, so that a walk which changes its lane has had its step. */
        for (uint32_t i = count; i-- > 0;) {
            take_step(walker, &walks[i], found[i], pool, order);
            if (LIKELY(walks[i].left))
                __builtin_prefetch(&links[walks[i].gate]);
            else
                walks[i] = walks[--count];
        }
    }
}

ALWAYS_INLINE void walk_all_inline(Walker *walker, const Sample *first, const Sample *last,
                                   uint8_t *text)
{
    if (walker->table->map.head->order == LINE_ORDER)
        walk_in_order(walker, first, last, text, LINE_ORDER);
    else
        walk_in_order(walker, first, last, text, TEXT_ORDER);
}

DISPATCHED(void, walk_all,
           (Walker * walker, const Sample *first, const Sample *last, uint8_t *text),
           (walker, first, last, text))

bool walk_words(const WordTable *table, const Sample *first, const Sample *last, uint8_t *text)
{
    Walker walker = {table, text + table->map.head->text_size, true};
    walk_all(&walker, first, last, text);
    return walker.sound;
}
