/* Follows each group of gates to the ends of its words, and gives every gate its link.
 *
 * A band is a range of rows that walks from some gates have reached by reading the same bytes. It
 * carries the list of those gates, in the order of its rows.
 *   - While a band lies within one span, it takes a step as a whole, and its word grows by a byte.
 *   - Otherwise it is split by the next byte, and so is its list, a span at a time.
 *   - When its word ends, the word stays in the pool, and each gate in the list is linked to it.
 * Many bands are followed side by side, in lanes, so that their cache misses overlap.
 *
 * LF takes no two rows to the same row, and only a step that ends a word reaches a gate. So no row
 * is visited twice, even if the column is no BWT.
 */
#include "inverse_words.h"

#define LANES 32
#define MOST_WAITING (1 << 16)
#define WORDS_PER_CHUNK 4 /* of the longest, in the part of the pool that a lane takes at once */
#define RUNS_OFF 256      /* in the place of a byte: the step from the primary row */

typedef struct {
    uint32_t row, count;
    uint32_t slot;   /* where its list starts, in either half of `lists` */
    uint32_t word;   /* the offset of its word in the pool, as in a Link */
    uint16_t length; /* of the word */
    uint8_t last;    /* the word's last byte; while the band waits, that is not yet in the pool */
} Band;

typedef struct {
    Band band;
    uint32_t span; /* of the band's first row */
    uint32_t room; /* how much of the lane's chunk of the pool is free, from `band.word` on */
} Lane;

typedef struct {
    WordTable *table;
    LinkLimits limits;
    /* A band's list and its children's take the same slots, in different halves. */
    uint32_t *lists;
    Band *waiting;
    uint32_t waiting_count, most_waiting;
    uint32_t pool_used, pool_size;
    uint64_t rows_visited;
    uint32_t counts[RUNS_OFF + 1]; /* all zero between two splits */
    bool is_full;
} Linker;

ALWAYS_INLINE int direction_of(Order order)
{
    return order == LINE_ORDER ? 1 : -1;
}

ALWAYS_INLINE void put_byte(uint8_t *word, uint32_t at, uint8_t byte, Order order)
{
    word[order == LINE_ORDER ? (ptrdiff_t)at : -1 - (ptrdiff_t)at] = byte;
}

/* Makes sure that the lane can take the longest word, and a copy's excess. */
ALWAYS_INLINE bool reserve_word(Linker *linker, Lane *lane, Order order)
{
    uint32_t needed = linker->limits.longest + COPY_STEP, chunk = WORDS_PER_CHUNK * needed;
    if (LIKELY(lane->room >= needed))
        return true;
    if (linker->pool_size - linker->pool_used < chunk) {
        linker->is_full = true;
        return false;
    }
    lane->band.word = linker->pool_used + (order == LINE_ORDER ? 0 : chunk);
    lane->room = chunk;
    linker->pool_used += chunk;
    return true;
}

/* Leaves the lane's word where it is in the pool, and moves the lane past it. */
ALWAYS_INLINE void keep_word(Lane *lane, Order order)
{
    lane->band.word += (uint32_t)direction_of(order) * lane->band.length;
    lane->room -= lane->band.length;
}

ALWAYS_INLINE void set_links(const Linker *linker, Band band, Link link, Link increase)
{
    Link *links = linker->table->links;
    const uint32_t *gates = linker->lists + band.slot;
    for (uint32_t i = 0; i < band.count; i++, link += increase)
        links[gates[i]] = link;
}

/* The band has just read its word's last byte, after `before`. */
ALWAYS_INLINE void link_band(Linker *linker, Band band, uint8_t before, Order order)
{
    bool ends_line = order == LINE_ORDER && band.last == '\n';
    uint32_t gate =
        ends_line ? ENDS_LINE : band.row + linker->table->gate_shifts[before][band.last];
    set_links(linker, band, link_of(gate, band.word, band.length), !ends_line);
    linker->rows_visited += (uint64_t)band.count * band.length;
}

/* Gives the lane the band that waits last, with a copy of the word that it has read so far. */
ALWAYS_INLINE bool take_band(Linker *linker, Lane *lane, Order order)
{
    if (!linker->waiting_count || !reserve_word(linker, lane, order))
        return false;
    Band band = linker->waiting[--linker->waiting_count];
    uint8_t *pool = linker->table->pool, *word = pool + lane->band.word;
    if (band.length) {
        copy_word(word, pool + band.word, band.length - 1u, direction_of(order));
        put_byte(word, band.length - 1u, band.last, order);
    }
    band.word = lane->band.word;
    lane->band = band;
    return true;
}

ALWAYS_INLINE uint32_t byte_of_span(const RunMap *map, uint32_t span, Order order)
{
    bool runs_off = order == TEXT_ORDER && map->starts[span] == map->head->primary_row;
    return runs_off ? RUNS_OFF : map->steps[span].bytes;
}

/* Ends a child's word at once if its byte does so, and otherwise makes it wait for a lane. */
ALWAYS_INLINE void add_child(Linker *linker, Lane *lane, Band child, uint8_t before, Order order)
{
    if (!ends_word(linker->table, before, child.last, order)) {
        if (linker->waiting_count < linker->most_waiting)
            linker->waiting[linker->waiting_count++] = child;
        else
            linker->is_full = true;
    } else if (reserve_word(linker, lane, order)) {
        uint8_t *pool = linker->table->pool, *word = pool + lane->band.word;
        copy_word(word, pool + child.word, child.length - 1u, direction_of(order));
        put_byte(word, child.length - 1u, child.last, order);
        child.word = lane->band.word;
        link_band(linker, child, before, order);
        lane->band.length = child.length;
        keep_word(lane, order);
    }
}

ALWAYS_INLINE void split_band(Linker *linker, Lane *lane, Order order)
{
    const RunMap *map = &linker->table->map;
    const Band band = lane->band;
    const uint32_t stop = band.row + band.count, half = linker->table->gate_count;
    uint32_t *counts = linker->counts, stop_rows[RUNS_OFF + 1], next_slots[RUNS_OFF + 1];
    uint16_t bytes[RUNS_OFF + 2];
    uint32_t child_count = 0;
    for (uint32_t row = band.row, span = lane->span; row < stop; span++) {
        uint32_t next = smaller(map->starts[span + 1], stop), byte = byte_of_span(map, span, order);
        bytes[child_count] = (uint16_t)byte;
        child_count += !counts[byte];
        counts[byte] += next - row;
        stop_rows[byte] = next + map->steps[span].shift;
        row = next;
    }
    uint32_t slot = band.slot < half ? band.slot + half : band.slot - half;
    for (uint32_t i = 0; i < child_count; slot += counts[bytes[i++]])
        next_slots[bytes[i]] = slot;
    const uint32_t *from = linker->lists + band.slot;
    for (uint32_t row = band.row, span = lane->span; row < stop; span++) {
        uint32_t count = smaller(map->starts[span + 1], stop) - row;
        uint32_t *next_slot = &next_slots[byte_of_span(map, span, order)];
        uint32_t *to = linker->lists + *next_slot;
        *next_slot += count;
        if (count <= 4) { /* as most are; writing some twice saves a branch on the count */
            to[0] = from[0];
            to[(count - 1) / 2] = from[(count - 1) / 2];
            to[count / 2] = from[count / 2];
            to[count - 1] = from[count - 1];
        } else {
            memcpy(to, from, count * sizeof *to);
        }
        from += count;
        row += count;
    }
    keep_word(lane, order);
    for (uint32_t i = 0; i < child_count; i++) {
        uint32_t byte = bytes[i], count = counts[byte];
        Band child = {.row = stop_rows[byte] - count,
                      .count = count,
                      .slot = next_slots[byte] - count,
                      .word = band.word,
                      .length = (uint16_t)(band.length + 1),
                      .last = (uint8_t)byte};
        counts[byte] = 0;
        if (byte == RUNS_OFF)
            set_links(linker, child, NO_LINK, 0);
        else
            add_child(linker, lane, child, band.last, order);
    }
}

/* Takes the lane's band one byte on. Returns false if that leaves the lane without a band. */
ALWAYS_INLINE bool advance_lane(Linker *linker, Lane *lane, Order order)
{
    const WordTable *table = linker->table;
    const RunMap *map = &table->map;
    Band *band = &lane->band;
    if (UNLIKELY(band->length == linker->limits.longest)) {
        set_links(linker, *band, NO_LINK, 0);
        return false;
    }
    if (UNLIKELY(band->row + band->count > map->starts[lane->span + 1] ||
                 (order == TEXT_ORDER && band->row == map->head->primary_row))) {
        split_band(linker, lane, order);
        return false;
    }
    Step step = map->steps[lane->span];
    uint8_t before = band->last;
    band->row += step.shift;
    band->last = (uint8_t)step.bytes;
    put_byte(table->pool + band->word, band->length++, band->last, order);
    if (LIKELY(!ends_word(table, before, band->last, order)))
        return true;
    link_band(linker, *band, before, order);
    keep_word(lane, order);
    return false;
}

ALWAYS_INLINE bool follow_bands(Linker *linker, Order order)
{
    const RunMap map = linker->table->map;
    Lane lanes[LANES] = {0};
    uint32_t count = 0; /* of the lanes that have a band, which come first */
    for (uint64_t steps = 0; steps <= linker->limits.most_steps && !linker->is_full;
         steps += count) {
        for (; count < LANES && take_band(linker, &lanes[count], order); count++)
            prefetch_span_at(map.cells, lanes[count].band.row);
        if (!count)
            return !linker->is_full;
        for (Lane *lane = lanes; lane < lanes + count; lane++) {
            lane->span = span_at(map.cells, lane->band.row);
            __builtin_prefetch(&map.steps[lane->span]);
            __builtin_prefetch(&map.starts[lane->span + 1]);
        }
        /* Downwards, so that a band which changes its lane has had its step. */
        for (uint32_t i = count; i-- > 0;) {
            Lane *lane = &lanes[i];
            if (LIKELY(advance_lane(linker, lane, order)) || take_band(linker, lane, order)) {
                prefetch_span_at(map.cells, lane->band.row);
            } else {
                Lane idle = *lane;
                *lane = lanes[--count];
                lanes[count] = idle;
            }
        }
    }
    return false;
}

ALWAYS_INLINE bool follow_all_inline(Linker *linker)
{
    return linker->table->map.head->order == LINE_ORDER ? follow_bands(linker, LINE_ORDER)
                                                        : follow_bands(linker, TEXT_ORDER);
}

DISPATCHED(bool, follow_all, (Linker * linker), (linker))

bool link_words(WordTable *table, LinkLimits limits, Arena arena)
{
    uint32_t gate_count = table->gate_count;
    Linker linker = {.table = table, .limits = limits};
    linker.most_waiting = smaller(gate_count, MOST_WAITING);
    table->links = arena_take(&arena, gate_count, sizeof(Link));
    linker.lists = arena_take(&arena, gate_count, 2 * sizeof(uint32_t));
    linker.waiting = arena_take(&arena, linker.most_waiting, sizeof(Band));
    /* A copy may read COPY_STEP bytes beyond either end of the pool. */
    if (!table->links || !linker.lists || !linker.waiting || !arena_take(&arena, COPY_STEP, 1) ||
        arena_room(&arena) < COPY_STEP)
        return false;
    table->pool = arena.front;
    size_t room = arena_room(&arena) - COPY_STEP;
    linker.pool_size = room < LINK_FIELD_LIMIT ? (uint32_t)room : LINK_FIELD_LIMIT - 1;
    for (uint32_t gate = 0; gate < gate_count; gate++)
        linker.lists[gate] = gate;
    /* There are fewer than MOST_WAITING groups, and each that waits has a gate. */
    for (const Gates *group = table->groups; group < table->groups + table->group_count; group++) {
        uint32_t count = group[1].first_gate - group->first_gate;
        if (count)
            linker.waiting[linker.waiting_count++] =
                (Band){group->first_row, count, group->first_gate, .last = NO_DELIMITER};
    }
    return follow_all(&linker) &&
           table->map.head->column_size - linker.rows_visited <= limits.most_unlinked;
}
