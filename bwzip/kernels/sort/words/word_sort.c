/* The sort by words. 16 MiB of log is about a million words, of which few are distinct, so most of
 * the work can be done once for each word, or once for each distinct word, and not for each byte.
 *
 * A word starts at each mark, and at each symbol that follows a delimiter and is none; it then
 * takes that delimiter as its first symbol. It ends where the next starts. An occurrence is a word
 * at one place in the text, and its context is the text before it. A node is a prefix of a word,
 * from the mark or from the first two symbols on. Each row ends in exactly one node.
 *
 * No word holds the start of another, so no node is the end of another. Rows that end in different
 * nodes are therefore in the order of those nodes read backwards, and rows that end in the same
 * node are in the order of their contexts. The passes, in running order:
 *   0. Choose the delimiters from a sample (delimiters.c).
 *   1. Find the words, and keep one copy of each (dictionary.c).
 *   2. Make a trie of the distinct words (trie.c).
 *   3. Sort its nodes, and write those whose rows all go on with the same symbol (nodes.c).
 *   4. Sort the occurrences by their contexts, with SA-IS on a name for each word (contexts.c).
 *   5. Deal the occurrences down the trie in that order, to write the other nodes (deal.c).
 *
 * Passes 0 to 3 give up as soon as their counts show that SA-IS would be quicker (costs.h).
 * docs/sorting.md has a worked example.
 */
#include "word_sort.h"

#include "costs.h"
#include "passes.h"
#include "word_starts.h"

/* A smaller text has too few repeats, and the fixed costs are too large a part. */
#define SMALLEST_TEXT (1 << 17)

#define TEXT_PER_SAMPLED_BYTE 192
#define SHORTEST_SLICE 256
#define LONGEST_SLICE 4096

/* Every symbol may be a distinct word, with its Entry, Word, forks, Strings, pin and so on. */
#define MOST_BYTES_PER_SYMBOL 256
#define MOST_FIXED_BYTES 4096

size_t word_sort_most_memory(uint32_t size)
{
    return (size_t)size * MOST_BYTES_PER_SYMBOL + MOST_FIXED_BYTES;
}

static bool sample_pays(const WordTask *task, Arena arena, Delimiters *delimiters)
{
    uint32_t slice = task->size / TEXT_PER_SAMPLED_BYTE / SAMPLE_SLICES;
    slice = slice < SHORTEST_SLICE ? SHORTEST_SLICE : slice < LONGEST_SLICE ? slice : LONGEST_SLICE;
    uint8_t *sample = arena_take(&arena, SAMPLE_SLICES, slice);
    if (!sample)
        return false;
    for (uint32_t i = 0; i < SAMPLE_SLICES; i++)
        read_symbols(task, slice_start(i, task->size), slice, sample + i * slice);
    WordCounts counts;
    return choose_delimiters(sample, SAMPLE_SLICES * slice, task->mark, SORT_COSTS, arena,
                             delimiters, &counts) &&
           words_pay(counts);
}

bool sort_by_words(const WordTask *task, Arena arena)
{
    Delimiters delimiters;
    if (task->forced_delimiters)
        delimiters = delimiters_of(task->forced_delimiters, task->mark);
    else if (task->size < SMALLEST_TEXT || !sample_pays(task, arena, &delimiters))
        return false;
    WordSort sort = {.task = task, .arena = arena};
    return words_find(&sort, &delimiters) && words_build_trie(&sort) && words_place_nodes(&sort) &&
           words_sort_contexts(&sort) && words_deal(&sort);
}
