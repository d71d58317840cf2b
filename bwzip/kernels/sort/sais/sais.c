/* SA-IS (Nong, Zhang and Chan). A suffix is S if it is smaller than the next one, otherwise L.
 * An S suffix after an L one is LMS, and an LMS substring runs from one of those to the next.
 * Once the LMS suffixes are in order, two scans induce the order of all the others.
 *
 * Each level runs these passes:
 *   1. Mark the LMS positions (sais_lms.c).
 *   2. Name each LMS substring by its rank. Real data repeats few distinct ones, so look them up
 *      in a hash table and sort only those (sais_hash.c). If there are too many, sort them all by
 *      induction (sais_induce.c) and compare neighbours (sais_compare.c).
 *   3. Sort the suffixes of the text of names, which is at most half as long. If most names are
 *      unique a few rounds of prefix doubling do it (sais_double.c); otherwise recurse.
 *   4. Turn that order back into LMS positions.
 *   5. Induce the L suffixes, then the S suffixes (sais_induce.c).
 *
 * A collection of strings differs only at the top level. Pass 2 gives each substring that starts
 * with an end mark a name of its own, and pass 5 puts the marks in place instead of inducing them.
 *
 * Both shortcuts give up after a fixed amount of work per symbol, so no input makes them slow.
 */
#include "sais.h"

#include "crew.h"
#include "pages.h"
#include "sais_level.h"

#define MIN_SPARE ((size_t)4 << 20)

static int sort_level(Level *level);

void *sais_borrow(const Level *level, size_t size)
{
    return size <= level->spare.size ? level->spare.start : pages_alloc(size);
}

void sais_give_back(const Level *level, void *memory)
{
    if (memory != level->spare.start)
        pages_free(memory);
}

/* Replaces the lowest `zero_names` names with one for each place where they occur, falling as the
 * marks do, and returns how much the alphabet grows. A substring that only ends in a mark keeps
 * its name, since the next name starts with that mark. */
static int32_t tell_marks_apart(const Level *level, int32_t zero_names)
{
    int32_t *names = reduced_text(level), count = level->lms_count, marks = 0;
    for (int32_t i = 0; i < count; i++)
        marks += names[i] < zero_names;
    int32_t growth = marks - zero_names;
    for (int32_t i = 0; i < count; i++) {
        int32_t is_mark = names[i] < zero_names, other_name = names[i] + growth;
        marks -= is_mark;
        names[i] = other_name ^ ((other_name ^ marks) & -is_mark);
    }
    return growth;
}

static int32_t name_lms_substrings(const Level *level)
{
    int32_t zero_names = 0, alphabet = sais_name_by_hashing(level, &zero_names);
    if (alphabet == SAIS_DECLINED) {
        if (sais_induce(level, false))
            return SAIS_NO_MEMORY;
        alphabet = sais_name_by_comparing(level, &zero_names);
    }
    return level->has_marks ? alphabet + tell_marks_apart(level, zero_names) : alphabet;
}

/* The larger of the level's own spare memory and the gap between the next level's arrays. */
static Space spare_below(const Level *level)
{
    int32_t first = level->lms_count + level->lms_count % 2; /* aligned to 8 bytes */
    int32_t gap = level->length - level->lms_count - first;
    if (gap <= 0 || (size_t)gap * sizeof(int32_t) <= level->spare.size)
        return level->spare;
    return (Space){level->suffixes + first, (size_t)gap * sizeof(int32_t)};
}

static int sort_reduced_text(const Level *level, int32_t alphabet)
{
    Level below = {
        .names = reduced_text(level),
        .length = level->lms_count,
        .alphabet = alphabet,
        .suffixes = level->suffixes,
        .spare = spare_below(level),
    };
    int status = sais_sort_by_doubling(&below);
    return status == SAIS_DECLINED ? sort_level(&below) : status;
}

static void restore_range(const void *task, size_t first, size_t stop)
{
    const Level *level = task;
    int32_t *positions = reduced_text(level), *order = level->suffixes;
    for (size_t i = first; i < stop; i++) {
        if (i + AHEAD < stop)
            __builtin_prefetch(&positions[order[i + AHEAD]]);
        order[i] = positions[order[i]];
    }
}

static void attach_bytes(const void *task, size_t first, size_t stop)
{
    const Level *level = task;
    const uint8_t *text = level->bytes;
    uint32_t *positions = (uint32_t *)reduced_text(level);
    for (size_t i = first; i < stop; i++)
        positions[i] |= (uint32_t)text[positions[i] - 1] << POSITION_BITS;
}

static void restore_lms_positions(const Level *level)
{
    sais_list_lms(level, reduced_text(level));
    if (carries_bytes(level))
        crew_share(attach_bytes, level, (size_t)level->lms_count, LEAST_SHARED);
    crew_share(restore_range, level, (size_t)level->lms_count, LEAST_SHARED);
}

static int sort_lms_suffixes(const Level *level)
{
    if (level->lms_count == 0)
        return 0;
    int32_t alphabet = name_lms_substrings(level);
    if (alphabet < 0 || sort_reduced_text(level, alphabet))
        return SAIS_NO_MEMORY;
    restore_lms_positions(level);
    return 0;
}

static int sort_level(Level *level)
{
    bool failed = sais_mark_lms(level) || sort_lms_suffixes(level) || sais_induce(level, true);
    pages_free(level->is_lms);
    return failed ? SAIS_NO_MEMORY : 0;
}

static int sort_bytes(const uint8_t *text, int32_t length, bool has_marks, int32_t *suffixes,
                      uint8_t *before)
{
    Level top = {
        .bytes = text,
        .length = length,
        .alphabet = 256,
        .suffixes = suffixes,
        .before = before,
        .has_marks = has_marks,
        .spare = {before, (size_t)length},
    };
    /* A short text has more distinct substrings for its size, so its hash table needs more room. */
    void *roomier = NULL;
    size_t wanted = (size_t)length * 4 < MIN_SPARE ? (size_t)length * 4 : MIN_SPARE;
    if (wanted > top.spare.size && (roomier = pages_alloc(wanted)))
        top.spare = (Space){roomier, wanted};
    int status = length ? sort_level(&top) : 0;
    pages_free(roomier);
    return status;
}

int sais_bwt(const uint8_t *text, int32_t length, int32_t *suffixes, uint8_t *before)
{
    return sort_bytes(text, length, false, suffixes, before);
}

int sais_collection_bwt(const uint8_t *text, int32_t length, int32_t *suffixes, uint8_t *before)
{
    return sort_bytes(text, length, true, suffixes, before);
}

int sais_suffix_array(const uint8_t *text, int32_t length, int32_t *suffixes)
{
    uint8_t *before = pages_alloc((size_t)length);
    int status = before ? sais_bwt(text, length, suffixes, before) : SAIS_NO_MEMORY;
    pages_free(before);
    return status;
}

int sais_sort_names(int32_t *names, int32_t length, int32_t alphabet, int32_t *suffixes,
                    void *spare, size_t spare_size)
{
    /* Doubling is left out at this level, since it needs every name to be used.
     * The hash table of substrings takes all the spare memory that it is given, and clears it. */
    size_t useful = (size_t)(length > 2 * alphabet ? length : 2 * alphabet + 1) * sizeof(int32_t);
    Level top = {
        .names = names,
        .length = length,
        .alphabet = alphabet,
        .suffixes = suffixes,
        .spare = {spare, spare_size < useful ? spare_size : useful},
    };
    return sort_level(&top);
}
