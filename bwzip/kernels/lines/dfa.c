/* Turns a program into a deterministic automaton, one move at a time, as the text needs them.
 *
 * A *thread* is an instruction that waits for the next character. A state is all the threads that
 * are alive, in order of preference, and the kind of the character before. A test such as \b needs
 * the character after it too, so a match shows only one character after its end.
 *
 * 1. dfa_new() makes a start state for each kind of character before.
 * 2. select_lines() or find_spans() reads characters, and looks each move up in a table.
 * 3. work_out_move() fills in a move that is missing, by running the state's threads.
 * 4. find_state() gives the resulting threads their state, which may be new.
 */
#include "dfa.h"

#include <stdlib.h>
#include <string.h>

/* The search gives up past this many states, or threads in all states together. The hash table of
 * states has twice as many slots, so it is never more than half full. */
enum { MAX_STATES = 2048, SLOTS = 2 * MAX_STATES, MAX_THREADS = 1 << 18 };

/* It also gives up after about as much work as a slower engine would need for the text. The unit
 * is one move by the table. */
enum { WORK_PER_BYTE = 32, FREE_WORK = 1 << 20, WORK_PER_INSTRUCTION = 4 };

/* A move is the start of the next state's row, times two, plus one if a match ended before it.
 * Row 0 belongs to no state, so DEAD is free to mean that no thread is left. */
enum { DEAD = 0, UNKNOWN = -1 };

typedef struct {
    uint32_t first, count; /* its threads, in Dfa.threads */
    uint32_t kind;         /* of the character that led here */
} State;

typedef struct {
    const Program *program;
    bool anchored; /* whether a match must start where the run does */
    int64_t work_left;
    uint32_t state_count, thread_count;
    int32_t starts[KINDS]; /* the move to the start state, after each kind of character */
    int32_t *moves;        /* MAX_STATES rows, each with a move for every class */
    uint32_t round;        /* counts the calls of work_out_move() */
    uint32_t *seen;        /* for each instruction, the last round that ran it */
    /* The instructions that a round has yet to run. It starts with up to one more than the program
     * has, and each instruction adds at most two. */
    uint32_t *stack;
    uint16_t slots[SLOTS]; /* the numbers of states, by the hash of their threads; 0 is empty */
    State states[MAX_STATES];
    /* The threads of all states, and then room for those of the one that is being worked out. */
    uint32_t threads[];
} Dfa;

/* The move to the state of the `count` threads that stand after all the known ones. They are kept
 * if the state is new. UNKNOWN if there is no room for it. */
static int32_t find_state(Dfa *dfa, uint32_t count, uint32_t kind)
{
    const uint32_t *threads = dfa->threads + dfa->thread_count;
    uint32_t hash = kind, classes = dfa->program->class_count, number;
    for (uint32_t i = 0; i < count; i++)
        hash = (hash ^ threads[i]) * 0x9E3779B1u;
    uint32_t slot = (hash >> 16) % SLOTS;
    for (; (number = dfa->slots[slot]); slot = (slot + 1) % SLOTS) {
        State state = dfa->states[number];
        if (state.kind == kind && state.count == count &&
            !memcmp(dfa->threads + state.first, threads, count * sizeof *threads))
            return (int32_t)(2 * number * classes);
    }
    if (dfa->state_count == MAX_STATES || dfa->thread_count + count > MAX_THREADS)
        return UNKNOWN;
    number = dfa->slots[slot] = (uint16_t)dfa->state_count++;
    dfa->states[number] = (State){dfa->thread_count, count, kind};
    dfa->thread_count += count;
    /* Bytes of 0xFF make every move of the new row UNKNOWN. */
    memset(dfa->moves + number * classes, 0xFF, classes * sizeof *dfa->moves);
    return (int32_t)(2 * number * classes);
}

/* Runs the threads of a state on one class of characters, and enters the move in the table. */
static int32_t work_out_move(Dfa *dfa, uint32_t row, uint32_t class_)
{
    const Program *program = dfa->program;
    State state = dfa->states[row / program->class_count];
    uint32_t kind = program->kinds[class_], *next = dfa->threads + dfa->thread_count;
    uint32_t count = 0, depth = 0, matched = 0;
    for (uint32_t i = state.count; i-- > 0;)
        dfa->stack[depth++] = dfa->threads[state.first + i];
    /* Under Perl's rules a match ends the round: the threads that are left are less preferred. */
    for (dfa->round++; depth && !(matched && !program->longest);
         dfa->work_left -= WORK_PER_INSTRUCTION) {
        uint32_t at = dfa->stack[--depth];
        if (dfa->seen[at] == dfa->round)
            continue;
        dfa->seen[at] = dfa->round;
        Instruction now = program->instructions[at];
        if (now.operation == FORK) {
            dfa->stack[depth++] = now.next;
            dfa->stack[depth++] = now.argument;
        } else if (now.operation == TEST && now.argument >> (state.kind * KINDS + kind) & 1) {
            dfa->stack[depth++] = now.next;
        } else if (now.operation == TAKE && class_ &&
                   program->members[(size_t)now.argument * program->class_count + class_]) {
            next[count++] = now.next;
        }
        matched |= now.operation == MATCH;
    }
    if (!dfa->anchored) /* A match may also start at the next character. */
        next[count++] = program->size - 1;
    int32_t move = count ? find_state(dfa, count, kind) : DEAD;
    if (move == UNKNOWN || dfa->work_left < 0)
        return UNKNOWN;
    return dfa->moves[row + class_] = move + (int32_t)matched;
}

static void dfa_free(Dfa *dfa)
{
    if (dfa) {
        free(dfa->moves);
        free(dfa->seen);
        free(dfa->stack);
    }
    free(dfa);
}

static Dfa *dfa_new(const Program *program, Text text, bool anchored)
{
    Dfa *dfa = malloc(sizeof *dfa + (MAX_THREADS + program->size + 1) * sizeof(uint32_t));
    if (!dfa)
        return NULL;
    memset(dfa, 0, offsetof(Dfa, states));
    dfa->program = program;
    dfa->anchored = anchored;
    dfa->work_left = FREE_WORK + WORK_PER_BYTE * text.size;
    dfa->state_count = 1;
    dfa->moves = malloc(sizeof *dfa->moves * MAX_STATES * program->class_count);
    dfa->seen = calloc(program->size, sizeof *dfa->seen);
    dfa->stack = malloc((3 * (size_t)program->size + 1) * sizeof *dfa->stack);
    if (!dfa->moves || !dfa->seen || !dfa->stack) {
        dfa_free(dfa);
        return NULL;
    }
    for (uint32_t kind = 0; kind < KINDS; kind++) {
        dfa->threads[dfa->thread_count] = program->size - 1;
        dfa->starts[kind] = find_state(dfa, 1, kind);
    }
    return dfa;
}

/* The class of the character at *at, which moves past it. */
ALWAYS_INLINE uint32_t take_class(const Program *program, Text text, int64_t *at)
{
    uint8_t byte = text.bytes[*at];
    if (LIKELY(byte < 0x80)) {
        ++*at;
        return program->classes.direct[byte];
    }
    Character found =
        program->utf8 ? character_at(text, *at) : (Character){ESCAPED_BYTES + byte, 1};
    *at += found.size;
    return charmap_value(&program->classes, found.code);
}

/* `from` is a move that ended no match, so it is twice the start of a row. Doubling it again gives
 * the row's offset in bytes, which saves the innermost loop a shift. */
ALWAYS_INLINE int32_t next_move(Dfa *dfa, const int32_t *moves, int32_t from, uint32_t class_)
{
    int32_t move = *(const int32_t *)((const char *)(moves + class_) + 2 * (size_t)(uint32_t)from);
    return LIKELY(move != UNKNOWN) ? move : work_out_move(dfa, (uint32_t)from / 2, class_);
}

static bool select_lines(Dfa *dfa, Text text, Offsets *out)
{
    const Program *program = dfa->program;
    const int32_t *moves = dfa->moves;
    for (int64_t at = 0, floor = 0; at < text.size; floor = at) {
        int32_t move = dfa->starts[LINE_EDGE];
        /* UNKNOWN is odd too, so one test ends the loop for a match and for giving up. */
        while (at < text.size && !(move & 1))
            move = next_move(dfa, moves, move, take_class(program, text, &at));
        if (move == UNKNOWN)
            return false;
        if (move & 1) {
            int64_t start = line_start(text, floor, at - 1);
            offsets_add_run(out, start, at = line_stop(text, at - 1));
        }
    }
    return true;
}

/* Tries each start in turn. That can take quadratic time, which `work_left` prevents. */
static bool find_spans(Dfa *dfa, Text text, Batch batch, Offsets *out)
{
    const Program *program = dfa->program;
    const int32_t *moves = dfa->moves;
    uint32_t kind = LINE_EDGE;
    if (batch.start) {
        int64_t last = batch.start - (program->utf8 ? character_before(text, batch.start).size : 1);
        kind = program->kinds[take_class(program, text, &last)];
    }
    for (int64_t start = batch.start; start < text.size && batch.most > 0;) {
        int64_t at = start;
        uint32_t class_ = take_class(program, text, &at);
        int32_t move = next_move(dfa, moves, dfa->starts[kind], class_);
        /* The next try starts after this one's match, or else after its first character. `kind`
         * is that of the character before it. */
        int64_t next_start = at;
        bool has_matched = false;
        kind = program->kinds[class_];
        while (move > 1 && at < text.size) { /* A move of 0 or 1 leads to no state. */
            int64_t stop = at;
            uint32_t last = class_;
            move = next_move(dfa, moves, move & ~1, class_ = take_class(program, text, &at));
            if (move & 1) {
                has_matched = true;
                next_start = stop;
                kind = program->kinds[last];
            }
        }
        if (move == UNKNOWN || (dfa->work_left -= at - start) < 0)
            return false;
        if (has_matched) {
            offsets_add_span(out, start, next_start);
            batch.most--;
        }
        start = next_start;
    }
    return true;
}

bool dfa_select(const Program *program, Text text, Offsets *out)
{
    Dfa *dfa = dfa_new(program, text, false);
    bool finished = dfa && select_lines(dfa, text, out);
    dfa_free(dfa);
    return finished;
}

bool dfa_spans(const Program *program, Text text, Batch batch, Offsets *out)
{
    Dfa *dfa = dfa_new(program, text, true);
    bool finished = dfa && find_spans(dfa, text, batch, out);
    dfa_free(dfa);
    return finished;
}
