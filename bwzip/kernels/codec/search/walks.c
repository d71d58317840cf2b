/* Rows that lie in one run pass the same byte, and keep their distances. So one step serves a whole
 * party of walks, for as long as the party's rows, first to last, lie within a run.
 *
 * In a log, a party stays together through the constant words of a message, and scatters where it
 * comes to a number or an id. Beyond that its walks are in the same words again, so it pays to
 * gather them anew. The passes of one stage of the journey:
 *   1. Cut the list of walks, which is in the order of their rows, into parties.
 *   2. Step up to MAX_STEPS_AT_ONCE parties in each round, and split any that a run's end divides.
 *   3. A party that has become small stops to rest after a few steps.
 *   4. When all have arrived or are resting, sort the resting walks by row for the next stage.
 */
#include "walks.h"

#include <assert.h>

#include "sorting.h"

/* What is charged besides the steps, in steps. A round of few parties waits for memory almost as
 * long as a full one. A rest costs each walk a leg and its share of a sort. A stage
 * costs that sort's tables, and the thin rounds at its end. */
#define ROUND_COST 4
#define REST_COST 3
#define STAGE_COST 256

/* So many walks are looked for among the marks in the time of a step. */
#define MARK_CHECKS_PER_STEP 4

/* Rows that are further apart are seldom in one run, so they start in different parties. */
#define WIDEST_GAP 1024

/* A party rests when it has taken this many steps for each of its walks since it was last split.
 * The number doubles after each stage in which the rests did not pay. */
#define FIRST_STEPS_TO_REST 4
#define FIRST_STEPS_TO_REST_FOR_MARKS 16 /* Copies of a passage stay together for long. */
#define MOST_STEPS_TO_REST 1024
#define NEVER_REST 0

/* Fewer walks than this seldom meet again. */
#define LEAST_WALKS_TO_REST 128

/* A party of at least this many that loses nearly all of them at a step is taken to be scattering.
 */
#define LEAST_SCATTERING 16

/* Walks that take their steps together. Its counts are of this stage alone. */
typedef struct {
    uint32_t first, count; /* which of the journey's `members` it has */
    uint32_t row;          /* where its first member is now */
    uint32_t width;        /* the rows from its first member to its last, both included */
    uint32_t size;         /* the bytes that it has passed */
    uint32_t newlines;     /* the LFs among them */
    uint32_t max_size;     /* the `size` at which it has arrived */
    uint32_t rest_size;    /* the `size` at which it stops, to arrive or to rest */
    uint32_t filled;       /* how many bytes `cell` holds */
    Cell cell;             /* its latest bytes, which are not yet in the trails */
} Party;

/* One call of walk_all(). */
typedef struct {
    Stepper *stepper;
    Route route; /* with a `max_size` that is not 0 */
    bool goes_left;
    Walk *walks;

    /* Each has room for every walk. A key is the row from which the walk starts the stage, and a
     * number is its place in `walks`. */
    Keyed *members, *resting;
    uint32_t member_count, resting_count;
    uint32_t started; /* the members before this one have been given to parties */

    Party *waiting; /* a stack of parties that were split off from others */
    uint32_t waiting_count, waiting_capacity;

    uint32_t steps_to_rest; /* or NEVER_REST */
    uint64_t bytes_passed;  /* in this stage, summed over its walks */
} Journey;

/* Gives a party its members, the first of which is in `row`. */
ALWAYS_INLINE void enlist(const Journey *journey, Party *party, uint32_t first, uint32_t count,
                          uint32_t row)
{
    assert(count >= 1 && first + count <= journey->member_count);
    party->first = first;
    party->count = count;
    party->row = row;
    party->width = journey->members[first + count - 1].key - journey->members[first].key + 1;
    uint64_t rest_size = party->size + (uint64_t)count * journey->steps_to_rest;
    bool may_rest = journey->steps_to_rest != NEVER_REST && rest_size < party->max_size;
    party->rest_size = may_rest ? (uint32_t)rest_size : party->max_size;
}

/* False if every member has set out. */
ALWAYS_INLINE bool next_party(Journey *journey, Party *party)
{
    if (journey->waiting_count) {
        *party = journey->waiting[--journey->waiting_count];
        return true;
    }
    uint32_t first = journey->started, stop = first + 1;
    if (first == journey->member_count)
        return false;
    /* Where the rows descend, the difference wraps round and is too wide. */
    const Keyed *members = journey->members;
    while (stop < journey->member_count && members[stop].key - members[stop - 1].key <= WIDEST_GAP)
        stop++;
    *party = (Party){.max_size = journey->route.max_size};
    enlist(journey, party, first, stop - first, members[first].key);
    journey->started = stop;
    return true;
}

/* Has `count` of the party's members, from `first` on, wait as a party of their own. */
ALWAYS_INLINE void leave_behind(Journey *journey, const Party *party, uint32_t first,
                                uint32_t count)
{
    assert(journey->waiting_count < journey->waiting_capacity);
    uint32_t distance = journey->members[first].key - journey->members[party->first].key;
    Party *left = &journey->waiting[journey->waiting_count++];
    *left = *party;
    enlist(journey, left, first, count, party->row + distance);
}

/* Keeps the members in the party's first `width` rows, which are not all of them. */
ALWAYS_INLINE void split(Journey *journey, Party *party, uint32_t width)
{
    const Keyed *members = journey->members + party->first;
    uint32_t last_kept = 0, limit = members->key + width;
    for (uint32_t count = party->count; count > 1; count -= count / 2)
        last_kept += members[last_kept + count / 2].key < limit ? count / 2 : 0;
    uint32_t kept = last_kept + 1, first_left = party->first + kept, left = party->count - kept;
    /* A party that scattered a few members at a time would leave most of each round empty. */
    if (left >= LEAST_SCATTERING * kept) {
        leave_behind(journey, party, first_left + left - left / 2, left / 2);
        left -= left / 2;
    }
    leave_behind(journey, party, first_left, left);
    enlist(journey, party, party->first, kept, party->row);
}

ALWAYS_INLINE void store_cell(Trails *trails, Party *party)
{
    assert(trails->cell_count < trails->cell_capacity);
    trails->cells[trails->cell_count] = party->cell;
    party->cell.previous = trails->cell_count++;
    party->filled = 0;
}

typedef enum { RESTING, ARRIVED, AT_EDGE } Halt;

/* Adds what the party has passed to each of its walks. */
ALWAYS_INLINE void halt(Journey *journey, Party *party, Halt reason)
{
    Trails *trails = journey->route.trails;
    if (party->filled)
        store_cell(trails, party);
    bool has_leg = trails && party->size;
    if (has_leg) {
        assert(trails->leg_count < trails->leg_capacity);
        assert(trails->user_count + party->count <= trails->user_capacity);
        trails->legs[trails->leg_count++] = (Leg){.cell = party->cell.previous,
                                                  .size = party->size,
                                                  .users = party->count,
                                                  .went_left = journey->goes_left};
    }
    const Keyed *member = journey->members + party->first, *end = member + party->count;
    uint32_t shift = party->row - member->key;
    journey->bytes_passed += (uint64_t)party->size * party->count;
    for (; member < end; member++) {
        Walk *walk = &journey->walks[member->number];
        walk->row = member->key + shift;
        walk->size += party->size;
        walk->newlines += party->newlines;
        walk->at_edge = reason == AT_EDGE;
        if (has_leg)
            trails->users[trails->user_count++] = walk->trail;
        if (reason == RESTING && walk->size < journey->route.max_size)
            journey->resting[journey->resting_count++] = (Keyed){walk->row, member->number};
    }
}

static void arrive_alone(Walk *walk, const Party *party, uint32_t row)
{
    walk->row = row;
    walk->size += party->size;
    walk->newlines += party->newlines;
}

/* Halts those of the party's members that have stepped on a mark, and closes the gaps that they
 * leave. False if none is left. A route with marks has no trails. */
static bool drop_marked(Journey *journey, Party *party)
{
    Keyed *members = journey->members + party->first;
    uint32_t shift = party->row - members->key, kept = 0;
    journey->stepper->steps_left -= party->count / MARK_CHECKS_PER_STEP;
    for (uint32_t i = 0; i < party->count; i++) {
        Keyed member = members[i];
        if (LIKELY(!rowmap_holds(journey->route.marks, member.key + shift)))
            members[kept++] = member;
        else
            arrive_alone(&journey->walks[member.number], party, member.key + shift);
    }
    journey->bytes_passed += (uint64_t)party->size * (party->count - kept);
    if (kept && kept < party->count)
        enlist(journey, party, party->first, kept, members->key + shift);
    return kept;
}

/* Takes the step. False if the party has halted. */
ALWAYS_INLINE bool advance(Journey *journey, const Route *route, Order order, Party *party,
                           Step step)
{
    if (step.width < party->width)
        split(journey, party, step.width);
    uint8_t byte = byte_of(order, (uint8_t)step.symbol);
    if (UNLIKELY(step.symbol == EDGE || (byte == '\n' && party->newlines == route->max_newlines))) {
        halt(journey, party, step.symbol == EDGE ? AT_EDGE : ARRIVED);
        return false;
    }
    party->row = step.row;
    party->newlines += byte == '\n';
    if (route->trails) {
        party->cell.bytes[journey->goes_left ? CELL_BYTES - 1 - party->filled : party->filled] =
            byte;
        if (++party->filled == CELL_BYTES)
            store_cell(route->trails, party);
    }
    if (route->allowed && party->size >= route->free_size && !route->allowed[byte])
        party->rest_size = party->max_size = smaller(party->max_size, party->size + 2);
    party->size++;
    if (route->marks && (party->count > 1 || rowmap_holds(route->marks, step.row)) &&
        !drop_marked(journey, party))
        return false;
    if (UNLIKELY(party->size == party->rest_size)) {
        halt(journey, party, party->size == party->max_size ? ARRIVED : RESTING);
        return false;
    }
    return true;
}

/* Makes room for all that a round can add: for each party two cells, a leg, and two new parties. */
static Status prepare_round(Journey *journey, uint32_t parties)
{
    if (journey->stepper->steps_left < parties + ROUND_COST)
        return TOO_COSTLY;
    journey->stepper->steps_left -= parties + ROUND_COST;
    if (journey->route.trails)
        TRY(trails_reserve(journey->route.trails, 2 * parties, parties, 0));
    return grow_array((void **)&journey->waiting, &journey->waiting_capacity,
                      journey->waiting_count + 2 * MAX_STEPS_AT_ONCE, sizeof(Party));
}

/* Steps until every member has arrived or is resting. */
static Status walk_stage(Journey *journey)
{
    Party parties[MAX_STEPS_AT_ONCE];
    uint32_t rows[MAX_STEPS_AT_ONCE], count = 0;
    Step steps[MAX_STEPS_AT_ONCE];
    const Route route = journey->route; /* A copy can stay in registers. */
    Order order = journey->stepper->head->order;
    if (route.trails)
        TRY(trails_reserve(route.trails, 0, 0, journey->member_count));
    for (;;) {
        for (; count < MAX_STEPS_AT_ONCE && next_party(journey, &parties[count]); count++)
            rows[count] = parties[count].row;
        if (!count)
            return OK;
        TRY(prepare_round(journey, count));
        TRY(take_steps(journey->stepper, rows, count, steps));
        /* This goes downwards, so that the party that is moved into a gap has had its step. */
        for (uint32_t i = count; i-- > 0;) {
            if (!advance(journey, &route, order, &parties[i], steps[i]))
                parties[i] = parties[--count];
            rows[i] = parties[i].row;
        }
    }
}

/* The walks of a party all stop at the same place. Where that depends on what each has passed
 * before, they cannot be regrouped. With marks, `max_size` only ends walks that have gone astray.
 */
static uint32_t first_steps_to_rest(const Route *route)
{
    if (route->marks)
        return FIRST_STEPS_TO_REST_FOR_MARKS;
    return route->max_newlines || route->max_size || route->allowed ? NEVER_REST
                                                                    : FIRST_STEPS_TO_REST;
}

static Status walk_stages(Journey *journey)
{
    Stepper *stepper = journey->stepper;
    uint32_t least_steps_to_rest = journey->steps_to_rest;
    while (journey->member_count) {
        if (journey->member_count < LEAST_WALKS_TO_REST)
            journey->steps_to_rest = NEVER_REST;
        int64_t steps_before = stepper->steps_left;
        journey->started = journey->resting_count = 0;
        journey->bytes_passed = 0;
        TRY(walk_stage(journey));
        if (!journey->resting_count)
            break;
        stepper->steps_left -= STAGE_COST + (int64_t)REST_COST * journey->resting_count;
        if (journey->steps_to_rest != NEVER_REST) {
            bool has_paid = journey->bytes_passed > (uint64_t)(steps_before - stepper->steps_left);
            journey->steps_to_rest = has_paid
                                         ? least_steps_to_rest
                                         : smaller(2 * journey->steps_to_rest, MOST_STEPS_TO_REST);
        }
        Keyed *spent = journey->members;
        journey->members = journey->resting;
        journey->member_count = journey->resting_count;
        journey->resting = spent;
        TRY(sort_by_key(journey->members, journey->member_count));
    }
    return OK;
}

Status new_walks(uint64_t count, Walk **walks)
{
    *walks = NULL;
    if (count > MAX_QUESTION_WALKS)
        return TOO_COSTLY;
    *walks = malloc((count + 1) * sizeof **walks);
    return *walks ? OK : NO_MEMORY;
}

Status walk_all(Stepper *stepper, const Route *route, Walk *walks, uint32_t count)
{
    assert(!route->marks || (!route->trails && route->max_newlines == ANY_NEWLINES));
    if (!count)
        return OK;
    uint32_t first_trail = route->trails ? route->trails->trail_count : 0;
    if (route->trails)
        TRY(trails_add(route->trails, count));
    Keyed *lists = malloc(2 * (size_t)count * sizeof *lists);
    if (!lists)
        return NO_MEMORY;
    Journey journey = {.stepper = stepper,
                       .route = *route,
                       .goes_left = route->direction == leftwards(stepper->head->order),
                       .walks = walks,
                       .members = lists,
                       .resting = lists + count,
                       .member_count = count,
                       .steps_to_rest = first_steps_to_rest(route)};
    /* Only a forged body can lead a walk round in a circle. It is stopped once it has passed more
     * bytes than there are. */
    uint32_t too_many = stepper->head->column_size + 1;
    journey.route.max_size = route->max_size ? smaller(route->max_size, too_many) : too_many;
    for (uint32_t i = 0; i < count; i++) {
        journey.members[i] = (Keyed){walks[i].row, i};
        walks[i] = (Walk){.row = walks[i].row, .trail = first_trail + i};
    }
    /* A walk to a mark goes half of its `max_size` on average, which may be many lines. */
    const Head *head = stepper->head;
    uint64_t lines_each =
        route->marks ? (uint64_t)route->max_size / 2 * head->newlines / head->column_size + 1 : 1;
    stepper_turn(stepper, route->direction, count * lines_each);
    Status status = walk_stages(&journey);
    free(journey.waiting);
    free(lists);
    for (uint32_t i = 0; status == OK && i < count; i++)
        status = walks[i].size < too_many ? OK : MALFORMED;
    return status;
}

Status spell_walks(const Stepper *stepper, const Route *route, const Walk *walks, uint32_t count,
                   uint8_t **text)
{
    uint64_t room = 0;
    for (const Walk *walk = walks; walk < walks + count; walk++)
        room += (uint64_t)walk->size + 1;
    if (room > MAX_TEXT_SIZE)
        return TOO_COSTLY;
    uint8_t *next = *text = malloc(room + 1);
    if (!next)
        return NO_MEMORY;
    bool went_left = route->direction == leftwards(stepper->head->order);
    for (const Walk *walk = walks; walk < walks + count; walk++) {
        aim_trail(route->trails, walk->trail, walk->size, went_left, next);
        next += walk->size;
        *next++ = '\n';
    }
    write_trails(route->trails);
    return OK;
}
