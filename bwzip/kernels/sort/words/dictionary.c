/* Pass 1: finds the words of the text, and keeps one copy of each.
 *
 * The text goes through a small window, a batch at a time, and each batch takes these steps:
 *   1. Copy it in as symbols, and list where its words start (word_starts.c).
 *   2. Hash each word, and prefetch its slot of the table.
 *   3. Look each word up, add it to the pool if it is new, and note the occurrence.
 *   4. Note the rows that the caller wants, and see whether words still pay.
 */
#include <stdlib.h>

#include "costs.h"
#include "pages.h"
#include "passes.h"
#include "word_hash.h"
#include "word_starts.h"

#define BATCH 4096
#define LONGEST_WORD (1 << 18)
#define FIRST_JUDGED_SHARE 8 /* of the text; before that, too many words are new to tell */
#define FIRST_SLOT_BITS 12
#define SLOTS_PER_WORD 3 /* at least; a fuller table grows fourfold */

/* A slot is 0 if it is empty. Otherwise its low byte is that of the word's hash, and the rest tells
 * how far the Entry lies before the end of the pool, in units of four bytes. */
typedef uint32_t Slot;
#define TAG_BITS 8

typedef struct {
    Slot *slots;
    int slot_bits;
    uint8_t *pool_end;
    uint32_t pool_size, word_count;
    int64_t probes_left; /* so that words whose hashes collide cannot make the pass quadratic */
} Dictionary;

typedef struct {
    /* starts[0] is the word that the last batch left unfinished, and the others are new. */
    uint32_t starts[1 + BATCH + 2 * STARTS_STEP];
    uint32_t hashes[BATCH + 1 + WORDS_AHEAD];
    uint32_t filled;   /* how many of `symbols` */
    uint32_t position; /* in the sequence, of symbols[0] */
    uint8_t symbols[LONGEST_WORD + BATCH + 2 * STARTS_STEP];
} Window;

/* A word also has the delimiter before its start, unless it starts with a mark. */
ALWAYS_INLINE uint32_t word_beginning(const Window *window, uint32_t i)
{
    return window->starts[i] - (window->symbols[window->starts[i]] != 0);
}

ALWAYS_INLINE Slot *home_slot(const Dictionary *dictionary, uint32_t hash)
{
    return dictionary->slots + (hash >> (32 - dictionary->slot_bits));
}

ALWAYS_INLINE Slot *next_slot(const Dictionary *dictionary, Slot *slot)
{
    return dictionary->slots +
           ((slot - dictionary->slots + 1) & ((1 << dictionary->slot_bits) - 1));
}

ALWAYS_INLINE Slot slot_for(uint32_t distance, uint32_t hash)
{
    return distance / sizeof(uint32_t) << TAG_BITS | (uint8_t)hash;
}

ALWAYS_INLINE Entry *entry_in(const Dictionary *dictionary, Slot slot)
{
    return (Entry *)(dictionary->pool_end - (slot >> TAG_BITS) * sizeof(uint32_t));
}

/* Makes sure of slots for `coming` more words. */
static bool reserve_slots(Dictionary *dictionary, uint32_t coming)
{
    int bits = dictionary->slots ? dictionary->slot_bits : FIRST_SLOT_BITS;
    while ((size_t)(dictionary->word_count + coming) * SLOTS_PER_WORD > (size_t)1 << bits)
        bits += 2;
    if (bits == dictionary->slot_bits)
        return true;
    pages_free(dictionary->slots);
    if (!(dictionary->slots = pages_alloc(sizeof(Slot) << bits)))
        return false;
    memset(dictionary->slots, 0, sizeof(Slot) << bits);
    dictionary->slot_bits = bits;
    for (uint32_t distance = dictionary->pool_size; distance;) {
        const Entry *entry = (const Entry *)(dictionary->pool_end - distance);
        uint32_t hash = hash_word(entry->symbols, entry->length);
        Slot *slot = home_slot(dictionary, hash);
        for (; *slot; slot = next_slot(dictionary, slot)) {
            if (--dictionary->probes_left < 0)
                return false;
        }
        *slot = slot_for(distance, hash);
        distance -= (uint32_t)entry_size(entry->length);
    }
    return true;
}

/* Returns the word's Entry, or NULL if probing has cost too much. */
ALWAYS_INLINE Entry *find_or_add(Dictionary *dictionary, const uint8_t *symbols, uint32_t length,
                                 uint32_t hash)
{
    Slot *slot = home_slot(dictionary, hash);
    for (; *slot; slot = next_slot(dictionary, slot)) {
        Entry *entry = entry_in(dictionary, *slot);
        if (LIKELY((uint8_t)*slot == (uint8_t)hash && entry->length == length)) {
            if (LIKELY(same_symbols(entry->symbols, symbols, length)))
                return entry;
            dictionary->probes_left -= length / WORD_STEP;
        }
        if (--dictionary->probes_left < 0)
            return NULL;
    }
    dictionary->pool_size += (uint32_t)entry_size(length);
    *slot = slot_for(dictionary->pool_size, hash);
    Entry *entry = entry_in(dictionary, *slot);
    *entry = (Entry){0, dictionary->word_count++, length};
    memcpy(entry->symbols, symbols, length);
    entry->symbols[length] = 0;
    return entry;
}

ALWAYS_INLINE bool name_words_inline(Dictionary *shared, Window *window, uint32_t count,
                                     Occurrence *occurrences)
{
    Dictionary dictionary = *shared; /* so that the compiler may keep it in registers */
    for (uint32_t i = 0; i < count; i++) {
        uint32_t first = word_beginning(window, i);
        window->hashes[i] = hash_word(window->symbols + first, window->starts[i + 1] - first);
        __builtin_prefetch(home_slot(&dictionary, window->hashes[i]));
    }
    for (uint32_t i = 0; i < count; i++) {
        Slot coming = *home_slot(&dictionary, window->hashes[i + WORDS_AHEAD]);
        __builtin_prefetch(entry_in(&dictionary, coming));
        uint32_t first = word_beginning(window, i), stop = window->starts[i + 1];
        Entry *entry =
            find_or_add(&dictionary, window->symbols + first, stop - first, window->hashes[i]);
        if (UNLIKELY(!entry))
            return false;
        entry->count++;
        occurrences[i] = entry->id << NEXT_BITS | window->symbols[stop];
    }
    *shared = dictionary;
    return true;
}

DISPATCHED(bool, name_words,
           (Dictionary * dictionary, Window *window, uint32_t count, Occurrence *occurrences),
           (dictionary, window, count, occurrences))

/* The suffix at offset k of the text is the prefix that ends at position size - k of the sequence.
 */
static void note_pins(WordSort *sort, const Window *window, uint32_t count)
{
    const WordTask *task = sort->task;
    uint32_t position = (task->size - 1) % task->grain + 1 + sort->pin_count * task->grain;
    for (uint32_t i = 0; position < window->position + window->starts[count];
         position += task->grain) {
        uint32_t at = position - window->position;
        while (window->starts[i + 1] <= at)
            i++;
        sort->pins[sort->pin_count++] =
            (Pin){sort->occurrence_count + i, at - word_beginning(window, i) + 1, 0};
    }
}

/* Adds the next batch to the window, and returns how many words it finishes. After the text comes
 * one more mark, which finishes the last. */
static uint32_t fill_window(Window *window, const WordTask *task, const Delimiters *delimiters)
{
    uint32_t first = window->filled, taken = window->position + first - 1;
    uint32_t count = task->size - taken < BATCH ? task->size - taken : BATCH;
    read_symbols(task, taken, count, window->symbols + first);
    window->symbols[first + count] = 0;
    window->filled += count + (count < BATCH);
    return list_word_starts(delimiters, window->symbols, first, window->filled, window->starts + 1);
}

/* Keeps only the word that is unfinished. */
static void slide_window(Window *window, uint32_t count)
{
    uint32_t dropped = word_beginning(window, count);
    window->starts[0] = window->starts[count] - dropped;
    window->position += dropped;
    window->filled -= dropped;
    if (dropped)
        memmove(window->symbols, window->symbols + dropped, window->filled);
}

static bool has_room(const WordSort *sort, const Dictionary *dictionary, const Window *window,
                     uint32_t count)
{
    /* The words of a batch may all be new, and each has one symbol of the word before it. */
    size_t pool_size = dictionary->pool_size + window->filled + count * (entry_size(0) + 1);
    size_t occurrences_size = (size_t)(sort->occurrence_count + count) * sizeof(Occurrence);
    return pool_size < MAX_POOL_SIZE &&
           pool_size + occurrences_size <=
               (size_t)(dictionary->pool_end - (uint8_t *)sort->occurrences);
}

/* Most words share their start with another, so about half their symbols become nodes. */
static WordCounts counts_so_far(const WordSort *sort, const Dictionary *dictionary,
                                const Window *window)
{
    uint64_t symbols_in_pool = dictionary->pool_size - dictionary->word_count * entry_size(0);
    return (WordCounts){window->position, sort->occurrence_count, dictionary->word_count,
                        symbols_in_pool / 2};
}

/* Guesses the counts of the whole text from those so far. New words grow rarer as a text goes on,
 * so the rest is taken to bring them at half the rate. */
static WordCounts foretell(WordCounts counts, uint64_t size)
{
    uint64_t rest = size > counts.symbols ? size - counts.symbols : 0;
    return (WordCounts){size, counts.occurrences * size / counts.symbols,
                        counts.words + counts.words * rest / counts.symbols / 2,
                        counts.nodes + counts.nodes * rest / counts.symbols / 2};
}

/* About what the later passes take of the arena. The nodes have gone before the lists come. */
static uint64_t memory_for(WordCounts counts, bool has_pins)
{
    uint64_t pool = counts.words * entry_size(0) + 2 * counts.nodes;
    uint64_t trie = counts.words * (sizeof(Word) + 2 * sizeof(Fork) + 2 * sizeof(uint32_t));
    uint64_t nodes = counts.nodes * sizeof(String), list = counts.occurrences * sizeof(Occurrence);
    return pool + has_pins * pool * sizeof(uint32_t) + trie + list +
           (nodes > 2 * list ? nodes : 2 * list);
}

static bool will_succeed(const WordSort *sort, const Dictionary *dictionary, const Window *window)
{
    const WordTask *task = sort->task;
    if (task->forced_delimiters || window->position < task->size / FIRST_JUDGED_SHARE)
        return true;
    WordCounts whole = foretell(counts_so_far(sort, dictionary, window), task->size);
    return words_pay(whole) && memory_for(whole, task->backwards) < arena_room(&sort->arena);
}

static bool read_words(WordSort *sort, const Delimiters *delimiters, Dictionary *dictionary,
                       Window *window)
{
    const WordTask *task = sort->task;
    while (window->position <= task->size) {
        uint32_t count = fill_window(window, task, delimiters);
        dictionary->probes_left += (int64_t)count * PROBES_PER_WORD;
        if (!has_room(sort, dictionary, window, count) || !reserve_slots(dictionary, count) ||
            !name_words(dictionary, window, count, sort->occurrences + sort->occurrence_count))
            return false;
        if (task->backwards)
            note_pins(sort, window, count);
        sort->occurrence_count += count;
        slide_window(window, count);
        if (window->filled > LONGEST_WORD || !will_succeed(sort, dictionary, window))
            return false;
    }
    return true;
}

bool words_find(WordSort *sort, const Delimiters *delimiters)
{
    const WordTask *task = sort->task;
    Arena *arena = &sort->arena;
    sort->pins = arena_take(arena, task->backwards ? task->size / task->grain + 1 : 0, sizeof(Pin));
    /* Taking a little here makes sure that the end of the pool lies after the occurrences. */
    sort->occurrences = arena_take(arena, 2 * WORD_STEP, 1);
    Window *window = calloc(1, sizeof *window);
    if (!sort->pins || !sort->occurrences || !window) {
        free(window);
        return false;
    }
    window->filled = 1; /* the first mark */
    /* The first Entry lies last, and comparing it may read WORD_STEP bytes past its end. */
    uint8_t *pool_end = arena->back - (uintptr_t)arena->back % sizeof(uint32_t) - WORD_STEP;
    Dictionary dictionary = {.pool_end = pool_end, .probes_left = BATCH};
    bool found = read_words(sort, delimiters, &dictionary, window);
    free(window);
    pages_free(dictionary.slots);
    sort->pool_size = dictionary.pool_size;
    sort->word_count = dictionary.word_count;
    arena->front = (uint8_t *)(sort->occurrences + sort->occurrence_count);
    arena->back = sort->pool = pool_end - dictionary.pool_size;
    return found;
}
