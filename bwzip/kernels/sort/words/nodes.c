/* Pass 3: sorts the nodes as their prefixes read backwards, which gives each its rows.
 *
 *   1. Sort the nodes that end in each symbol. Spare threads take some of the symbols.
 *   2. Go through them in order. A node with one child is a run, and is written to the column. A
 *      fork notes its first row for pass 5, and the node that ends a word gives the word its name.
 */
#include <assert.h>
#include <stdlib.h>

#include "costs.h"
#include "crew.h"
#include "passes.h"

#define LEAST_SHARED_NODES (1 << 15)

typedef struct {
    const WordSort *sort;
    uint8_t symbols[256]; /* those that end a node */
    atomic_llong *keys_left;
} NodeGroups;

static uint32_t group_size(const WordSort *sort, int symbol)
{
    return sort->node_starts[symbol + 1] - sort->node_starts[symbol];
}

static bool sort_group(const NodeGroups *groups, uint32_t number, String *spare)
{
    const WordSort *sort = groups->sort;
    uint8_t symbol = groups->symbols[number];
    int64_t allowed = *groups->keys_left;
    StringSorter sorter = {sort->pool, true, allowed};
    bool sorted = sort_strings(&sorter, sort->nodes + sort->node_starts[symbol], spare,
                               group_size(sort, symbol));
    *groups->keys_left -= allowed - sorter.keys_left;
    return sorted;
}

static int help_with_group(const void *task, uint32_t number)
{
    const NodeGroups *groups = task;
    String *spare = malloc(group_size(groups->sort, groups->symbols[number]) * sizeof *spare);
    bool sorted = spare && sort_group(groups, number, spare);
    free(spare);
    return !sorted;
}

static bool sort_nodes(const WordSort *sort)
{
    /* Nodes of long words that share their ends tie for many keys. Unless even reading all of every
     * node is affordable, the sort gets a small budget, so that giving up wastes little. */
    uint32_t size = sort->task->size;
    bool is_affordable =
        sort->task->forced_delimiters || sort->node_depths / sizeof(uint64_t) < size;
    atomic_llong keys_left = is_affordable ? INT64_MAX : size / BYTES_PER_DEEP_KEY;
    NodeGroups groups = {.sort = sort, .keys_left = &keys_left};
    uint32_t count = 0, largest = 0;
    for (int symbol = 0; symbol < 256; symbol++) {
        groups.symbols[count] = (uint8_t)symbol;
        count += group_size(sort, symbol) > 0;
        largest = group_size(sort, symbol) > largest ? group_size(sort, symbol) : largest;
    }
    Arena scratch = sort->arena;
    String *spare = arena_take(&scratch, largest, sizeof *spare);
    bool sorted = spare;
    Crew crew = {.do_part = help_with_group,
                 .task = &groups,
                 .least_to_share = 2 + (int)(LEAST_SHARED_NODES * count / sort->node_starts[256]),
                 .left = (int)count,
                 .back = (int)count};
    for (uint32_t number = 0; sorted && crew_claim(&crew); number++)
        sorted = sort_group(&groups, number, spare);
    return !crew_dismiss(&crew) && sorted;
}

static void give_rows(WordSort *sort)
{
    const String *nodes = sort->nodes;
    const uint32_t count = sort->node_starts[256];
    uint32_t *node_rows = sort->pin_count ? sort->node_rows : NULL, row = 0, name = 0;
    uint8_t *column = sort->task->column;
    Fork *forks = sort->forks;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t coming = string_payload(nodes[i + WORDS_AHEAD < count ? i + WORDS_AHEAD : i]);
        __builtin_prefetch(&forks[(uint32_t)coming & -(uint32_t)(coming / IS_FORK)], 1);
        if (node_rows)
            node_rows[string_offset(nodes[i]) + 1] = row;
        uint64_t payload = string_payload(nodes[i]);
        if (payload & IS_FORK) {
            Fork *fork = &forks[(uint32_t)payload];
            uint32_t rows = fork->row;
            fork->row = row;
            row += rows;
            /* A fork that ends no word writes to a spare element, which saves a branch. */
            bool ends_word = payload & ENDS_WORD;
            sort->name_of_rank[ends_word ? fork->first_word : sort->word_count] = name;
            name += ends_word;
        } else {
            /* What this writes past a short run is overwritten, here or in pass 5. */
            uint32_t rows = (uint32_t)(payload >> NEXT_BITS);
            memset(column + row, (uint8_t)payload, COLUMN_SLACK);
            if (rows > COLUMN_SLACK)
                memset(column + row, (uint8_t)payload, rows);
            row += rows;
        }
    }
    assert(row == sort->task->size + 1 && name == sort->word_count);
}

bool words_place_nodes(WordSort *sort)
{
    if (!sort_nodes(sort))
        return false;
    give_rows(sort);
    sort->arena.front = (uint8_t *)sort->nodes;
    return true;
}
