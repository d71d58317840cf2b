/* An Aho-Corasick automaton, behind a filter that passes over text in which no string can start.
 *
 * The filter compares the first few bytes of all the strings at once, a bit for each position
 * (shift-and). Where the strings agree on those bytes, it probes 16 places at a time instead.
 * The automaton runs from each place that passes until it is back at its root. Its
 * shallow states, where nearly all the time goes, have full rows of transitions; the deep ones
 * keep only their children, so memory stays proportional to the strings.
 */
#include "literals.h"

#include <stdlib.h>
#include <string.h>

#include "classes.h"
#include "cpu.h"
#include "lanes.h"

enum {
    ROOT = 0,         /* The state of the empty string. No state has it as a child. */
    FILTER_WIDTH = 8, /* The filter sees this many first bytes: one for each bit of a byte. */
    MAX_ROWS = 8192,  /* The shallowest states get full rows, of 1 KiB each. */
    PROBES = 3,       /* The first, middle and last of the filter's positions are probed. */
};

/* Every string has at `position` a byte whose bits under `mask` are `value`. */
typedef struct {
    uint32_t position;
    uint8_t mask, value;
} Probe;

/* A node of the trie of the strings. It stands for the bytes on the way to it from the root. */
typedef struct {
    uint32_t child, sibling; /* the first child, and the parent's next; ROOT stands for none */
    uint32_t fallback;       /* the longest proper suffix that is a state */
    uint32_t output;         /* the longest suffix that is a whole string, or ROOT */
    uint32_t depth;          /* how many bytes it stands for */
    int32_t row;             /* its place in `rows`, or -1 if only its children are kept */
    uint8_t byte;            /* the last of its bytes, folded */
} State;

struct Literals {
    State *states; /* `count` in use, of `capacity` */
    uint32_t count, capacity;
    uint32_t (*rows)[256];  /* the next state for each byte, for up to MAX_ROWS states */
    uint8_t folded[256];    /* each byte in lower case if case is ignored, and else itself */
    uint8_t forbidden[256]; /* bit i: no string has this byte at position i */
    uint32_t width;         /* the positions that the filter compares */
    Probe probes[PROBES];
    bool probes_suffice; /* whether each probe is narrow enough to replace the filter */
    Bounds bounds;
};

/* Returns its number, or ROOT if memory has run out. */
static uint32_t add_state(Literals *set, State state)
{
    if (set->count == set->capacity) {
        if (set->capacity > UINT32_MAX / 2)
            return ROOT;
        State *states = realloc(set->states, 2 * (size_t)set->capacity * sizeof *states);
        if (!states)
            return ROOT;
        set->states = states;
        set->capacity *= 2;
    }
    set->states[set->count] = state;
    return set->count++;
}

Literals *literals_new(bool fold, Bounds bounds)
{
    Literals *set = calloc(1, sizeof *set);
    if (!set || !(set->states = calloc(1, sizeof *set->states))) {
        free(set);
        return NULL;
    }
    set->count = set->capacity = 1;
    set->width = FILTER_WIDTH;
    set->bounds = bounds;
    memset(set->forbidden, 0xFF, sizeof set->forbidden);
    for (int byte = 0; byte < 256; byte++)
        set->folded[byte] = (uint8_t)(fold && byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte);
    return set;
}

void literals_free(Literals *set)
{
    if (set) {
        free(set->states);
        free(set->rows);
    }
    free(set);
}

static uint32_t find_child(const Literals *set, uint32_t state, uint8_t folded)
{
    uint32_t child = set->states[state].child;
    while (child && set->states[child].byte != folded)
        child = set->states[child].sibling;
    return child;
}

bool literals_add(Literals *set, const uint8_t *string, size_t size)
{
    uint32_t state = ROOT;
    for (size_t i = 0; i < size; i++) {
        uint8_t byte = set->folded[string[i]];
        uint32_t child = find_child(set, state, byte);
        if (!child) {
            State fresh = {.sibling = set->states[state].child, .depth = (uint32_t)i + 1};
            fresh.row = -1;
            fresh.byte = byte;
            if (!(child = add_state(set, fresh)))
                return false;
            set->states[state].child = child;
        }
        state = child;
        if (i < FILTER_WIDTH)
            set->forbidden[byte] &= (uint8_t)~(1u << i);
    }
    set->states[state].output = state;
    if (size < set->width)
        set->width = (uint32_t)size;
    return true;
}

/* The state after one more byte. Fallbacks lead towards the root, which always has a row. */
ALWAYS_INLINE uint32_t step(const Literals *set, uint32_t state, uint8_t byte)
{
    while (UNLIKELY(set->states[state].row < 0)) {
        uint32_t child = find_child(set, state, set->folded[byte]);
        if (child)
            return child;
        state = set->states[state].fallback;
    }
    return set->rows[set->states[state].row][byte];
}

static void fill_row(Literals *set, uint32_t state, int32_t row)
{
    uint32_t children[256] = {0};
    for (uint32_t child = set->states[state].child; child; child = set->states[child].sibling)
        children[set->states[child].byte] = child;
    for (int byte = 0; byte < 256; byte++) {
        uint32_t next = children[set->folded[byte]];
        if (!next && state != ROOT)
            next = step(set, set->states[state].fallback, (uint8_t)byte);
        set->rows[row][byte] = next;
    }
    set->states[state].row = row;
}

/* Returns whether the probe lets no more than two bytes pass, as the two cases of a letter do. */
static bool set_probe(const Literals *set, uint32_t position, Probe *probe)
{
    uint8_t in_all = 0xFF, in_any = 0;
    for (int byte = 0; byte < 256; byte++)
        if (!(set->forbidden[byte] >> position & 1)) {
            in_all &= (uint8_t)byte;
            in_any |= (uint8_t)byte;
        }
    *probe = (Probe){position, (uint8_t)~(in_all ^ in_any), in_all};
    return __builtin_popcount(in_all ^ in_any) <= 1;
}

bool literals_seal(Literals *set)
{
    uint32_t *queue = malloc(set->count * sizeof *queue);
    set->rows = malloc((set->count < MAX_ROWS ? set->count : MAX_ROWS) * sizeof *set->rows);
    if (!queue || !set->rows) {
        free(queue);
        return false;
    }
    /* By depth, so that every state that a fallback leads to is already complete. */
    queue[0] = ROOT;
    for (uint32_t done = 0, queued = 1; done < queued; done++) {
        uint32_t state = queue[done];
        if (done < MAX_ROWS)
            fill_row(set, state, (int32_t)done);
        for (uint32_t child = set->states[state].child; child; child = set->states[child].sibling) {
            State *next = &set->states[child];
            if (state != ROOT)
                next->fallback = step(set, set->states[state].fallback, next->byte);
            if (!next->output)
                next->output = set->states[next->fallback].output;
            queue[queued++] = child;
        }
    }
    free(queue);
    /* Only folded bytes were entered, and positions past the shortest string forbid nothing. */
    for (int byte = 0; byte < 256; byte++)
        set->forbidden[byte] = set->forbidden[set->folded[byte]] & ((1u << set->width) - 1);
    set->probes_suffice = true;
    for (uint32_t i = 0; i < PROBES; i++)
        set->probes_suffice &= set_probe(set, (set->width - 1) * i / (PROBES - 1), &set->probes[i]);
    return true;
}

/* Moves `at` to the first place that passes every probe, or gives up near `stop`. */
ALWAYS_INLINE bool probe_ahead(const Literals *set, Text text, int64_t *at, int64_t stop)
{
    for (; stop - *at >= BYTE_LANES + FILTER_WIDTH; *at += BYTE_LANES) {
        Bytes wrong = {0};
        for (const Probe *probe = set->probes; probe < set->probes + PROBES; probe++)
            wrong |= (load_lanes(text.bytes + *at + probe->position) & probe->mask) ^ probe->value;
        int lane = first_lane(wrong == 0);
        if (lane < BYTE_LANES) {
            *at += lane;
            return true;
        }
    }
    return false;
}

/* The first place from `at` on where a string may start and still end by `stop`, or `stop`. */
ALWAYS_INLINE int64_t next_candidate(const Literals *set, Text text, int64_t at, int64_t stop)
{
    enum { STRIDE = 8 };
    if (set->probes_suffice && probe_ahead(set, text, &at, stop))
        return at;
    /* A clear bit i says that a string may have started i bytes before the last one read. No
     * byte forbids the bits from `width` up, so they remember the last few places that passed. */
    const uint32_t passed = ((1u << STRIDE) - 1) << (set->width - 1);
    uint32_t state = UINT32_MAX;
    while (stop - at >= STRIDE) {
        uint32_t stride = 0;
        for (int i = 0; i < STRIDE; i++)
            stride |= (uint32_t)set->forbidden[text.bytes[at + i]] << (STRIDE - 1 - i);
        state = state << STRIDE | stride;
        at += STRIDE;
        if (~state & passed) /* The highest such bit is the earliest place. */
            return at - 1 - (31 - __builtin_clz(~state & passed));
    }
    while (at < stop) {
        state = state << 1 | set->forbidden[text.bytes[at++]];
        if (!(state >> (set->width - 1) & 1))
            return at - set->width;
    }
    return stop;
}

/* Run from `at` to the next offset at which a string ends. Returns -1 if there is none. */
ALWAYS_INLINE int64_t next_end(const Literals *set, Text text, int64_t at, int64_t stop,
                               uint32_t *state)
{
    while (*state != ROOT ? at < stop : (at = next_candidate(set, text, at, stop)) < stop) {
        *state = step(set, *state, text.bytes[at++]);
        if (set->states[*state].output)
            return at;
    }
    return -1;
}

/* Whether a match has on both sides what -w or -x asks for. */
static bool is_bounded(Bounds bounds, Text text, int64_t start, int64_t stop)
{
    if (bounds == ASCII_WORD || bounds == UTF8_WORD)
        return !word_stops_at(text, start, bounds == UTF8_WORD) &&
               !word_starts_at(text, stop, bounds == UTF8_WORD);
    if (bounds == CRLF_LINE && stop < text.size && text.bytes[stop] == '\r')
        stop++;
    return (start == 0 || text.bytes[start - 1] == text.eol) &&
           (stop == text.size || text.bytes[stop] == text.eol);
}

/* The start of the longest string that ends at `stop` within its bounds, or -1. */
ALWAYS_INLINE int64_t match_start(const Literals *set, Text text, uint32_t state, int64_t stop)
{
    while ((state = set->states[state].output)) {
        int64_t start = stop - set->states[state].depth;
        if (set->bounds == ANYWHERE || is_bounded(set->bounds, text, start, stop))
            return start;
        state = set->states[state].fallback;
    }
    return -1;
}

/* The match that ends first; its start is -1 if there is none. `state` is left at its end. */
ALWAYS_INLINE Span first_match(const Literals *set, Text text, int64_t at, int64_t stop,
                               uint32_t *state)
{
    int64_t start = -1;
    *state = ROOT;
    while (start < 0 && (at = next_end(set, text, at, stop, state)) >= 0)
        start = match_start(set, text, *state, at);
    return (Span){start, at};
}

void literals_select(const Literals *set, Text text, Offsets *out)
{
    uint32_t state;
    Span match;
    for (int64_t at = 0; (match = first_match(set, text, at, text.size, &state)).start >= 0;) {
        int64_t start = line_start(text, at, match.start);
        at = line_stop(text, match.stop - 1);
        offsets_add_run(out, start, at);
    }
}

/* Go on from a match for as long as one that starts no later may yet end. */
static Span leftmost_longest(const Literals *set, Text text, Span best, int64_t stop,
                             uint32_t state)
{
    for (int64_t at = best.stop; at < stop;) {
        state = step(set, state, text.bytes[at++]);
        if (at - set->states[state].depth > best.start)
            break;
        int64_t start = match_start(set, text, state, at);
        if (start >= 0 && start <= best.start)
            best = (Span){start, at};
    }
    return best;
}

void literals_spans(const Literals *set, Text text, Spans runs, Batch batch, Offsets *out)
{
    for (size_t i = 0; i < runs.count; i++) {
        uint32_t state;
        int64_t stop = runs.at[i].stop;
        Span match = {0, runs.at[i].start > batch.start ? runs.at[i].start : batch.start};
        while (batch.most > 0 && match.stop < stop &&
               (match = first_match(set, text, match.stop, stop, &state)).start >= 0) {
            match = leftmost_longest(set, text, match, stop, state);
            offsets_add_span(out, match.start, match.stop);
            batch.most--;
        }
    }
}

int64_t literals_ends(const Literals *set, Text text, int64_t base, Offsets *out)
{
    int64_t count = 0;
    uint32_t state = ROOT;
    for (int64_t at = 0; (at = next_end(set, text, at, text.size, &state)) >= 0; count++)
        if (out)
            offsets_add(out, base + at);
    return count;
}
