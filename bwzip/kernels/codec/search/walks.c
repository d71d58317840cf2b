#include "walks.h"

/* Few walkers wait for memory instead of sharing the wait. A round is charged for that. */
#define ROUND_COST 4

#define USUAL_LINE 32

/* Stands for `width` walks, from number `first`, which are now in the rows from `row`. */
typedef struct {
    uint32_t row, width, first, size, newlines, filled, max_size;
    Cell cell; /* the bytes not yet in the trails */
} Walker;

typedef struct {
    const Route *route;
    Walk *walks;
    uint32_t walk_count, started;
    Walker *waiting; /* split off from others */
    uint32_t waiting_count, waiting_capacity;
} Party;

static Status make_room(void **items, uint32_t *capacity, uint32_t needed, size_t item_size)
{
    if (needed <= *capacity)
        return OK;
    void *grown = realloc(*items, 2 * (size_t)needed * item_size);
    if (!grown)
        return NO_MEMORY;
    *items = grown;
    *capacity = 2 * needed;
    return OK;
}

/* For all that one round can add. */
static Status prepare_round(Party *party)
{
    Trails *trails = party->route->trails;
    if (trails)
        TRY(make_room((void **)&trails->cells, &trails->capacity,
                      trails->count + 2 * MAX_STEPS_AT_ONCE, sizeof(Cell)));
    return make_room((void **)&party->waiting, &party->waiting_capacity,
                     party->waiting_count + MAX_STEPS_AT_ONCE, sizeof(Walker));
}

static bool next_walker(Party *party, Walker *walker)
{
    if (party->waiting_count) {
        *walker = party->waiting[--party->waiting_count];
        return true;
    }
    if (party->started == party->walk_count)
        return false;
    const Walk *walks = party->walks + party->started;
    uint32_t width = 1, most = party->route->marks ? 1 : party->walk_count - party->started;
    while (width < most && walks[width].row == walks->row + width)
        width++;
    *walker = (Walker){.row = walks->row,
                       .width = width,
                       .first = party->started,
                       .max_size = party->route->max_size};
    party->started += width;
    return true;
}

ALWAYS_INLINE void store_cell(Trails *trails, Walker *walker)
{
    trails->cells[trails->count] = walker->cell;
    walker->cell.previous = trails->count++;
    walker->filled = 0;
}

static void finish(Party *party, Walker *walker, bool at_edge)
{
    if (walker->filled)
        store_cell(party->route->trails, walker);
    for (uint32_t i = 0; i < walker->width; i++)
        party->walks[walker->first + i] =
            (Walk){walker->row + i, walker->size, walker->newlines, walker->cell.previous, at_edge};
}

/* False if the walker has finished. */
ALWAYS_INLINE bool advance(Party *party, const Route *route, Order order, Walker *walker, Step step)
{
    if (step.width < walker->width) {
        Walker *rest = &party->waiting[party->waiting_count++];
        *rest = *walker;
        rest->row += step.width;
        rest->first += step.width;
        rest->width -= step.width;
        walker->width = step.width;
    }
    uint8_t byte = byte_of(order, (uint8_t)step.symbol);
    if (UNLIKELY(step.symbol == EDGE ||
                 (byte == '\n' && walker->newlines == route->max_newlines))) {
        finish(party, walker, step.symbol == EDGE);
        return false;
    }
    walker->row = step.row;
    walker->newlines += byte == '\n';
    if (route->trails) {
        walker->cell.bytes[walker->filled] = byte;
        if (++walker->filled == CELL_BYTES)
            store_cell(route->trails, walker);
    }
    if (route->allowed && walker->size >= route->free_size && !route->allowed[byte])
        walker->max_size = smaller(walker->max_size, walker->size + 2);
    if (UNLIKELY(++walker->size == walker->max_size ||
                 (route->marks && rowmap_holds(route->marks, step.row)))) {
        finish(party, walker, false);
        return false;
    }
    return true;
}

static Status walk_party(Stepper *stepper, Party *party)
{
    Walker walkers[MAX_STEPS_AT_ONCE];
    uint32_t rows[MAX_STEPS_AT_ONCE], count = 0;
    Step steps[MAX_STEPS_AT_ONCE];
    Route route = *party->route;
    Order order = stepper->head->order;
    for (;;) {
        for (; count < MAX_STEPS_AT_ONCE && next_walker(party, &walkers[count]); count++)
            rows[count] = walkers[count].row;
        if (!count)
            return OK;
        if (stepper->steps_left < count + ROUND_COST)
            return TOO_COSTLY;
        stepper->steps_left -= count + ROUND_COST;
        TRY(prepare_round(party));
        TRY(take_steps(stepper, rows, count, steps));
        /* Downwards, so that the one moved into a gap has had its step. */
        for (uint32_t i = count; i-- > 0;) {
            if (!advance(party, &route, order, &walkers[i], steps[i]))
                walkers[i] = walkers[--count];
            rows[i] = walkers[i].row;
        }
    }
}

Status new_walks(uint64_t count, Walk **walks)
{
    *walks = count <= MAX_WALKS ? malloc((count + 1) * sizeof **walks) : NULL;
    return *walks ? OK : count <= MAX_WALKS ? NO_MEMORY : TOO_COSTLY;
}

Status walk_all(Stepper *stepper, const Route *route, Walk *walks, uint32_t count)
{
    Route bounded = *route;
    bounded.max_size = smaller(route->max_size, stepper->head->column_size + 1);
    Party party = {.route = &bounded, .walks = walks, .walk_count = count};
    /* The way to a mark is as long as many lines. */
    uint64_t lines = (uint64_t)count * (route->marks ? route->max_size / 2 / USUAL_LINE + 1 : 1);
    if (count)
        stepper_turn(stepper, route->direction, lines);
    Status status = walk_party(stepper, &party);
    free(party.waiting);
    /* Only a forged body can lead a walk round in a circle. */
    for (uint32_t i = 0; status == OK && i < count; i++)
        status = walks[i].size <= stepper->head->column_size ? OK : MALFORMED;
    return status;
}

void copy_trail(const Trails *trails, const Walk *walk, bool went_left, uint8_t *text)
{
    uint32_t left = walk->size, taken = (left + CELL_BYTES - 1) % CELL_BYTES + 1;
    for (uint32_t number = walk->cell; left; taken = CELL_BYTES) {
        const Cell *cell = &trails->cells[number];
        left -= taken;
        if (went_left) {
            for (uint32_t i = taken; i-- > 0;)
                *text++ = cell->bytes[i];
        } else if (taken == CELL_BYTES) {
            memcpy(text + left, cell->bytes, CELL_BYTES);
        } else {
            memcpy(text + left, cell->bytes, taken);
        }
        number = cell->previous;
    }
}
