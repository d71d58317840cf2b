/* Pass 4: sorts the occurrences by their contexts, that is by the text before them read backwards.
 *
 *   1. Write the text anew with a number for each occurrence: the name of the word before it. The
 *      first word of a line has none, and gets the number of the line, which is below all names.
 *   2. Sort the suffixes of that text, reversed, with SA-IS.
 *   3. In that order, hand each occurrence to its root.
 */
#include "passes.h"
#include "sort/sais/sais.h"

/* Writes the numbers from the last to the first, and changes each occurrence's id to its rank. */
static void number_contexts(WordSort *sort, uint32_t line_count, int32_t *reversed)
{
    const uint32_t *rank_of_id = sort->rank_of_id, *name_of_rank = sort->name_of_rank;
    Occurrence *occurrences = sort->occurrences;
    uint32_t context = 0, line = 0;
    for (uint32_t i = 0, count = sort->occurrence_count; i < count; i++) {
        uint32_t rank = rank_of_id[occurrences[i] >> NEXT_BITS], next = (uint8_t)occurrences[i];
        occurrences[i] = rank << NEXT_BITS | next;
        reversed[count - 1 - i] = (int32_t)context;
        uint32_t ends_line = -(uint32_t)!next, name = line_count + name_of_rank[rank];
        line -= ends_line;
        context = (line & ends_line) | (name & ~ends_line);
    }
}

/* Goes backwards, so that an occurrence with several pins is left with the number of its first. */
static void pin_occurrences(WordSort *sort)
{
    for (uint32_t i = 0; i < sort->pin_count; i++)
        sort->pins[i].occurrence = sort->occurrences[sort->pins[i].place];
    for (uint32_t i = sort->pin_count; i-- > 0;)
        sort->occurrences[sort->pins[i].place] = PINNED | i;
}

static void hand_to_roots(const WordSort *sort, const int32_t *order, uint16_t *root_of_rank,
                          uint32_t *next_slots)
{
    for (uint32_t root = 0; root < sort->root_count; root++) {
        uint32_t rank = sort->roots[root].first_word;
        next_slots[root] = sort->words[rank].first_slot;
        for (; rank < sort->roots[root + 1].first_word; rank++)
            root_of_rank[rank] = (uint16_t)root;
    }
    const uint32_t count = sort->occurrence_count;
    const Occurrence *last = sort->occurrences + count - 1;
    Occurrence *list = sort->lists[0];
    for (uint32_t i = 0; i < count; i++) {
        if (i + 4 * WORDS_AHEAD < count)
            __builtin_prefetch(last - order[i + 4 * WORDS_AHEAD]);
        Occurrence occurrence = last[-order[i]], plain = occurrence;
        if (UNLIKELY(occurrence & PINNED))
            plain = sort->pins[occurrence - PINNED].occurrence;
        list[next_slots[root_of_rank[plain >> NEXT_BITS]]++] = occurrence;
    }
}

bool words_sort_contexts(WordSort *sort)
{
    Arena *arena = &sort->arena;
    uint32_t count = sort->occurrence_count;
    int32_t *reversed = arena_take(arena, count, sizeof *reversed);
    int32_t *order = arena_take(arena, count, sizeof *order);
    uint16_t *root_of_rank = arena_take(arena, sort->word_count, sizeof *root_of_rank);
    uint32_t *next_slots = arena_take(arena, sort->root_count, sizeof *next_slots);
    /* The last, empty array aligns the rest of the arena, which SA-IS may use. */
    if (!reversed || !order || !root_of_rank || !next_slots || !arena_take(arena, 0, 0))
        return false;
    /* Each line has one word that starts with a mark, and those words are the first root. */
    uint32_t line_count = sort->words[sort->roots[1].first_word].first_slot;
    number_contexts(sort, line_count, reversed);
    pin_occurrences(sort);
    if (sais_sort_names(reversed, (int32_t)count, (int32_t)(line_count + sort->word_count), order,
                        arena->front, arena_room(arena)))
        return false;
    sort->lists[0] = (Occurrence *)reversed;
    sort->lists[1] = (Occurrence *)order;
    hand_to_roots(sort, order, root_of_rank, next_slots);
    return true;
}
