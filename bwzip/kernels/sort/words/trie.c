/* Pass 2: makes the trie of the distinct words.
 *
 *   1. Sort the words. The words below any node are then a range of ranks.
 *   2. Note what each shares with the one before. Its longer prefixes are the nodes that it adds.
 *   3. List those nodes, with how many occurrences lie below each, and list the forks among them.
 *
 * No node points to another: pass 5 finds a fork's children from what its words share.
 */
#include <assert.h>

#include "costs.h"
#include "passes.h"

#define MAX_ROOTS (1 + 127 * 255) /* a mark, or a delimiter and another symbol */

static const Entry *entry_of(const WordSort *sort, uint32_t offset)
{
    return (const Entry *)(sort->pool + offset - offsetof(Entry, symbols));
}

/* Distinct words differ by the time that the shorter one ends. */
static uint32_t shared_length(const uint8_t *a, const uint8_t *b)
{
    uint32_t length = 0;
    uint64_t difference;
    while (!(difference = load_le64(a + length) ^ load_le64(b + length)))
        length += 8;
    return length + (uint32_t)__builtin_ctzll(difference) / 8;
}

/* The length of the longest prefix of a word that is not a node which it adds. */
static uint32_t inherited_depth(const WordSort *sort, Word word)
{
    uint32_t above_root = root_depth(sort->pool + word.offset) - 1;
    return word.shared > above_root ? word.shared : above_root;
}

static bool starts_root(const WordSort *sort, Word word)
{
    return word.shared < root_depth(sort->pool + word.offset);
}

/* Fills `words` and `rank_of_id`, and counts the roots and each symbol's nodes. */
static void describe_words(WordSort *sort, const String *sorted, uint32_t node_counts[256])
{
    const uint8_t *previous = NULL;
    uint32_t slot = 0;
    for (uint32_t rank = 0; rank < sort->word_count; rank++) {
        if (rank + WORDS_AHEAD < sort->word_count)
            __builtin_prefetch(entry_of(sort, string_offset(sorted[rank + WORDS_AHEAD])));
        uint32_t offset = string_offset(sorted[rank]);
        const Entry *entry = entry_of(sort, offset);
        uint32_t shared = previous ? shared_length(previous, entry->symbols) : 0;
        Word word = sort->words[rank] = (Word){offset, slot, shared, entry->symbols[shared]};
        sort->rank_of_id[entry->id] = rank;
        sort->root_count += starts_root(sort, word);
        uint64_t inherited = inherited_depth(sort, word), length = entry->length;
        for (uint64_t at = inherited; at < length; at++)
            node_counts[entry->symbols[at]]++;
        sort->node_depths += (length * length - inherited * inherited) / 2;
        slot += entry->count;
        previous = entry->symbols;
    }
    sort->words[sort->word_count] = (Word){.first_slot = slot};
    assert(slot == sort->occurrence_count && sort->root_count <= MAX_ROOTS);
}

static bool rank_words(WordSort *sort, uint32_t node_counts[256])
{
    Arena scratch = sort->arena;
    String *strings = arena_take(&scratch, sort->word_count, 2 * sizeof(String));
    if (!strings)
        return false;
    for (uint32_t at = 0, i = 0; at < sort->pool_size; i++) {
        strings[i] = string_at(sort->pool, at + offsetof(Entry, symbols), false, 0);
        at += (uint32_t)entry_size(((const Entry *)(sort->pool + at))->length);
    }
    /* Each key that is read covers new symbols of its word, so the pool's size bounds them. */
    StringSorter sorter = {sort->pool, false, INT64_MAX};
    sort_strings(&sorter, strings, strings + sort->word_count, sort->word_count);
    describe_words(sort, strings, node_counts);
    return true;
}

/* The nodes that end in one symbol are sorted apart, so a String starts at the symbol before. */
ALWAYS_INLINE void add_node(const uint8_t *pool, uint32_t last, uint64_t payload,
                            String *next_nodes[256])
{
    *next_nodes[pool[last]]++ = string_at(pool, last - 1, true, payload);
}

/* Adds a word's nodes from the deepest up. `stops` is a stack of later words, each of which shares
 * less than the one above it. The first that shares less than a depth ends the node of that depth.
 */
ALWAYS_INLINE uint32_t *add_word(WordSort *sort, uint32_t rank, uint32_t *stops,
                                 String *next_nodes[256])
{
    const uint8_t *pool = sort->pool;
    const Word *words = sort->words, word = words[rank];
    const uint32_t inherited = inherited_depth(sort, word);
    uint64_t kind = IS_FORK | ENDS_WORD;
    for (uint32_t depth = entry_of(sort, word.offset)->length; depth > inherited; kind = IS_FORK) {
        while (words[*stops].shared >= depth)
            stops--;
        uint32_t rows = words[*stops].first_slot - word.first_slot;
        uint32_t fork_above = words[*stops].shared > inherited ? words[*stops].shared : inherited;
        add_node(pool, word.offset + depth - 1, kind | sort->fork_count, next_nodes);
        sort->forks[sort->fork_count++] =
            (Fork){rank, *stops, depth, pool[word.offset + depth], rows};
        while (--depth > fork_above) {
            uint64_t run = (uint64_t)rows << NEXT_BITS | pool[word.offset + depth];
            add_node(pool, word.offset + depth - 1, run, next_nodes);
        }
    }
    while (*stops < sort->word_count && words[*stops].shared >= word.shared)
        stops--;
    *++stops = rank;
    return stops;
}

static void list_nodes(WordSort *sort, uint32_t *stops)
{
    String *next_nodes[256];
    for (int symbol = 0; symbol < 256; symbol++)
        next_nodes[symbol] = sort->nodes + sort->node_starts[symbol];
    Root *root = sort->roots + sort->root_count;
    *root = (Root){sort->word_count, 0};
    *stops = sort->word_count;
    for (uint32_t rank = sort->word_count; rank-- > 0;) {
        if (rank >= WORDS_AHEAD)
            __builtin_prefetch(sort->pool + sort->words[rank - WORDS_AHEAD].offset);
        stops = add_word(sort, rank, stops, next_nodes);
        if (starts_root(sort, sort->words[rank]))
            *--root = (Root){rank, sort->fork_count};
    }
}

bool words_build_trie(WordSort *sort)
{
    Arena *arena = &sort->arena;
    uint32_t node_counts[256] = {0}, word_count = sort->word_count;
    sort->words = arena_take(arena, word_count + 1, sizeof(Word));
    sort->rank_of_id = arena_take(arena, word_count, sizeof(uint32_t));
    if (!sort->words || !sort->rank_of_id || !rank_words(sort, node_counts))
        return false;
    for (int symbol = 0; symbol < 256; symbol++)
        sort->node_starts[symbol + 1] = sort->node_starts[symbol] + node_counts[symbol];
    /* Much of the cost of the words has been paid by now, so it no longer counts. */
    WordCounts left = {sort->task->size, sort->occurrence_count, 0, sort->node_starts[256]};
    if (!sort->task->forced_delimiters && !words_pay(left))
        return false;
    /* A word adds at most two forks: where it ends, and where it leaves the others. */
    sort->forks = arena_take(arena, 2 * (size_t)word_count, sizeof(Fork));
    sort->roots = arena_take(arena, sort->root_count + 1, sizeof(Root));
    sort->name_of_rank = arena_take(arena, word_count + 1, sizeof(uint32_t));
    sort->node_rows = arena_take(arena, sort->pin_count ? sort->pool_size : 0, sizeof(uint32_t));
    sort->nodes = arena_take(arena, sort->node_starts[256], sizeof(String));
    if (!sort->forks || !sort->roots || !sort->name_of_rank || !sort->node_rows || !sort->nodes)
        return false;
    /* The names are not known yet, so their array can hold the stack meanwhile. */
    list_nodes(sort, sort->name_of_rank);
    return true;
}
