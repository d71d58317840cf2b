/* Pass 5: deals the occurrences down the trie, and so fills the rows of the forks.
 *
 * When a fork's turn comes, the occurrences below it lie in the slots of its words, in the order of
 * their contexts, which is the order of its rows. Each writes the symbol that it goes on with, and
 * moves to the slots of that child in the other list. That keeps them in order for the next fork.
 * Roots have nothing in common, so spare threads take some of them.
 */
#include "crew.h"
#include "passes.h"

#define LEAST_SHARED_OCCURRENCES (1 << 16)

typedef struct {
    const WordSort *sort;
    /* For each word: the symbol by which it leaves the current fork, or 0 if it ends there. */
    uint8_t *branches;
    /* For the first word of a child: which of the two lists holds the child's occurrences. */
    uint8_t *sides;
} Dealer;

/* Gives their rows to the occurrence's pins, down to the fork's depth. Since the fork above, the
 * occurrence has had the same place among the rows of each node. Returns the occurrence as it is to
 * be passed on. */
static Occurrence settle_pins(const WordSort *sort, Fork fork, Occurrence pinned, uint32_t place)
{
    const WordTask *task = sort->task;
    const uint32_t *node_rows = sort->node_rows + sort->words[fork.first_word].offset;
    for (uint32_t i = pinned - PINNED;; i++) {
        const Pin *pin = &sort->pins[i];
        if (pin->depth > fork.depth)
            return PINNED | i;
        task->grain_rows[sort->pin_count - 1 - i] = node_rows[pin->depth - 1] + place;
        if (i + 1 == sort->pin_count || pin[1].place != pin->place)
            return pin->occurrence;
    }
}

static void deal_leaf(const WordSort *sort, Fork fork, const Occurrence *restrict from,
                      uint32_t count, uint8_t *restrict column)
{
    Occurrence all = 0;
    for (uint32_t i = 0; i < count; i++) {
        column[i] = (uint8_t)from[i];
        all |= from[i];
    }
    for (uint32_t i = 0; all & PINNED && i < count; i++) {
        if (from[i] & PINNED)
            column[i] = (uint8_t)settle_pins(sort, fork, from[i], i);
    }
}

ALWAYS_INLINE void deal_fork(const Dealer *dealer, Fork fork, bool has_pins)
{
    const WordSort *sort = dealer->sort;
    const Word *words = sort->words;
    uint8_t *branches = dealer->branches, *column = sort->task->column + fork.row;
    uint8_t side = dealer->sides[fork.first_word], branch = fork.first_branch;
    uint32_t first_slot = words[fork.first_word].first_slot;
    uint32_t count = words[fork.stop_word].first_slot - first_slot, next_slots[256];
    const Occurrence *from = sort->lists[side] + first_slot;
    if (fork.stop_word == fork.first_word + 1) {
        deal_leaf(sort, fork, from, count, column);
        return;
    }
    next_slots[branch] = first_slot;
    branches[fork.first_word] = branch;
    memset(dealer->sides + fork.first_word, !side, fork.stop_word - fork.first_word);
    for (uint32_t rank = fork.first_word + 1; rank < fork.stop_word; rank++) {
        if (words[rank].shared == fork.depth)
            next_slots[branch = words[rank].branch] = words[rank].first_slot;
        branches[rank] = branch;
    }
    Occurrence *to = sort->lists[!side];
    for (uint32_t i = 0; i < count; i++) {
        Occurrence occurrence = from[i], plain = occurrence;
        if (has_pins && UNLIKELY(occurrence & PINNED)) {
            plain = sort->pins[occurrence - PINNED].occurrence;
            occurrence = settle_pins(sort, fork, occurrence, i);
        }
        branch = branches[plain >> NEXT_BITS];
        to[next_slots[branch]++] = occurrence;
        column[i] = branch ? branch : (uint8_t)plain;
    }
}

ALWAYS_INLINE void deal_root_inline(const Dealer *dealer, uint32_t root)
{
    const WordSort *sort = dealer->sort;
    for (uint32_t i = sort->roots[root].stop_fork; i-- > sort->roots[root + 1].stop_fork;) {
        if (i >= WORDS_AHEAD)
            __builtin_prefetch(sort->task->column + sort->forks[i - WORDS_AHEAD].row, 1);
        if (sort->pin_count)
            deal_fork(dealer, sort->forks[i], true);
        else
            deal_fork(dealer, sort->forks[i], false);
    }
}

DISPATCHED(void, deal_root, (const Dealer *dealer, uint32_t root), (dealer, root))

static int help_with_root(const void *dealer, uint32_t root)
{
    deal_root(dealer, root);
    return 0;
}

bool words_deal(WordSort *sort)
{
    Dealer dealer = {sort, arena_take(&sort->arena, sort->word_count, 1),
                     arena_take(&sort->arena, sort->word_count, 1)};
    if (!dealer.branches || !dealer.sides)
        return false;
    memset(dealer.sides, 0, sort->word_count);
    int count = (int)sort->root_count;
    Crew crew = {.do_part = help_with_root,
                 .task = &dealer,
                 .least_to_share =
                     2 + (int)((uint64_t)LEAST_SHARED_OCCURRENCES * count / sort->occurrence_count),
                 .left = count,
                 .back = count};
    for (uint32_t root = 0; crew_claim(&crew); root++)
        deal_root(&dealer, root);
    crew_dismiss(&crew);
    return true;
}
