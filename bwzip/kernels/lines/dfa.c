/* A state is the instructions that wait for the next character, in order of preference, and the
 * kind of the last one. A test needs the next character too, so a match shows one step late. */
#include "dfa.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_STATES = 2048, SLOTS = 2 * MAX_STATES, MAX_THREADS = 1 << 18 };

/* Giving up takes no longer than a slower engine would for the text. */
enum { WORK_PER_BYTE = 32, FREE_WORK = 1 << 20 };

/* A move is the start of the next state's row, times two, plus one if a match ended before it. */
enum { DEAD = 0, UNKNOWN = -1 };

typedef struct {
    uint32_t first, count, kind;
} State;

typedef struct {
    const Program *program;
    bool anchored;
    int64_t work_left;
    uint32_t state_count, thread_count, round;
    int32_t starts[KINDS], *moves;
    uint32_t *seen, *stack;
    uint16_t slots[SLOTS];
    State states[MAX_STATES];
    uint32_t threads[];
} Dfa;

/* The state of the `count` threads after the last state's, as a move. */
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
    memset(dfa->moves + number * classes, 0xFF, classes * sizeof *dfa->moves);
    return (int32_t)(2 * number * classes);
}

static int32_t work_out_move(Dfa *dfa, uint32_t row, uint32_t class_)
{
    const Program *program = dfa->program;
    State state = dfa->states[row / program->class_count];
    uint32_t kind = program->kinds[class_], *next = dfa->threads + dfa->thread_count;
    uint32_t count = 0, depth = 0, matched = 0;
    for (uint32_t i = state.count; i-- > 0;)
        dfa->stack[depth++] = dfa->threads[state.first + i];
    for (dfa->round++; depth && !(matched && !program->longest); dfa->work_left -= 4) {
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
    if (!dfa->anchored)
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

/* `from` is a move that ended no match. */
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

/* Tries each start in turn. That can take quadratic time, which the budget of work prevents. */
static bool find_spans(Dfa *dfa, Text text, Batch batch, Offsets *out)
{
    const Program *program = dfa->program;
    const int32_t *moves = dfa->moves;
    uint32_t kind = LINE_EDGE;
    if (batch.start) {
        int64_t last = batch.start - (program->utf8 ? character_before(text, batch.start).size : 1);
        kind = program->kinds[take_class(program, text, &last)];
    }
    for (int64_t start = batch.start, second = start; start < text.size && batch.most > 0;
         start = second) {
        uint32_t class_ = take_class(program, text, &second);
        int32_t move = next_move(dfa, moves, dfa->starts[kind], class_);
        kind = program->kinds[class_];
        int64_t at = second;
        while (move > 1 && at < text.size) {
            int64_t stop = at;
            uint32_t last = class_;
            move = next_move(dfa, moves, move & ~1, class_ = take_class(program, text, &at));
            if (move & 1) {
                second = -stop; /* Marked as the end of a match. */
                kind = program->kinds[last];
            }
        }
        if (move == UNKNOWN || (dfa->work_left -= at - start) < 0)
            return false;
        if (second < 0) {
            offsets_add_span(out, start, second = -second);
            batch.most--;
        }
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
