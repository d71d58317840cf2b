/* Chooses a block's delimiters, by trying them on a sample.
 *
 * More delimiters make more occurrences. Fewer join a value that never repeats, such as an id, to
 * the text after it, and each copy of that text then becomes nodes of its own.
 *   1. Start with the usual separators of fields.
 *   2. Add or drop each of the commonest punctuation marks in turn, where that lowers the cost.
 */
#include "delimiters.h"

#include <string.h>

#define MOST_CANDIDATES 10
#define RAREST_CANDIDATE 1024 /* one symbol in so many */
#define SEEN_BITS 17

/* The whole block has seen more than the sample. It knows a word that is new to the sample for
 * about this many more symbols, so only one in NEAR_SHARE of the nodes that near is new to it too.
 */
#define NEAR_SYMBOLS 5
#define NEAR_SHARE 6

typedef struct {
    const uint8_t *symbols;
    uint32_t size;
    uint8_t
        *seen; /* a hash table of prefixes, which keeps a byte of each hash and has no probing */
    int seen_bits;
} Trial;

/* Counts the nodes that these symbols add to those seen, by hashing every prefix of every word. */
static WordCounts count_new(const Trial *trial, const bool delimits[256], uint32_t first,
                            uint32_t stop)
{
    const uint8_t *symbols = trial->symbols;
    uint8_t *seen = trial->seen;
    const int shift = 32 - trial->seen_bits;
    uint32_t hash = 0, before = 0, new_symbols = 0; /* the last, at the end of the word so far */
    uint32_t occurrences = 0, words = 0, nodes = 0, far_nodes = 0;
    for (uint32_t i = first; i < stop; i++) {
        uint32_t symbol = symbols[i], is_mark = !symbol;
        uint32_t starts = is_mark | (delimits[before] > delimits[symbol]), goes_on = starts - 1;
        uint32_t prefix = (hash & goes_on) | (before << 8 & -(starts ^ is_mark));
        hash = (prefix + symbol + 1) * 0x9E3779B1u;
        uint8_t *slot = &seen[hash >> shift], tag = (uint8_t)(hash >> (shift - 8)) | 1;
        uint32_t is_new = *slot != tag;
        *slot = tag;
        occurrences += starts;
        words += starts & (new_symbols > 0);
        new_symbols = ((new_symbols & goes_on) + 1) & -is_new;
        nodes += is_new;
        far_nodes += new_symbols > NEAR_SYMBOLS;
        before = symbol;
    }
    return (WordCounts){stop - first, occurrences, words / 2,
                        far_nodes + (nodes - far_nodes) / NEAR_SHARE};
}

/* Only the second half counts: in the first, even the words of every line are new. */
static WordCounts try_delimiters(const Trial *trial, const bool delimits[256])
{
    memset(trial->seen, 0, (size_t)1 << trial->seen_bits);
    count_new(trial, delimits, 0, trial->size / 2);
    return count_new(trial, delimits, trial->size / 2, trial->size);
}

static bool is_letter_or_digit(int byte)
{
    return (byte >= '0' && byte <= '9') || ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z');
}

/* Lists the commonest symbols that may be delimiters, the commonest first. */
static int list_candidates(const Trial *trial, uint8_t candidates[MOST_CANDIDATES])
{
    uint32_t counts[256] = {0};
    for (uint32_t i = 0; i < trial->size; i++)
        counts[trial->symbols[i]]++;
    int found = 0;
    for (; found < MOST_CANDIDATES; found++) {
        int best = 0;
        counts[0] = trial->size / RAREST_CANDIDATE;
        for (int symbol = 1; symbol < 128; symbol++)
            best = counts[symbol] > counts[best] && !is_letter_or_digit(symbol) ? symbol : best;
        if (!best)
            break;
        candidates[found] = (uint8_t)best;
        counts[best] = 0;
    }
    return found;
}

/* Returns the counts of the best choice that it has found. */
static WordCounts improve(const Trial *trial, WordCosts costs, bool delimits[256])
{
    uint8_t candidates[MOST_CANDIDATES];
    int count = list_candidates(trial, candidates);
    bool was_usual[256];
    memcpy(was_usual, delimits, sizeof was_usual);
    WordCounts best = try_delimiters(trial, delimits);
    /* Adding comes first, since a new delimiter may make one of the usual ones needless. */
    for (int dropping = 0; dropping < 2; dropping++) {
        for (int i = count; i-- > 0;) {
            if (was_usual[candidates[i]] != dropping)
                continue;
            delimits[candidates[i]] = !dropping;
            WordCounts counts = try_delimiters(trial, delimits);
            if (cost_of(counts, costs) < cost_of(best, costs))
                best = counts;
            else
                delimits[candidates[i]] = dropping;
        }
    }
    return best;
}

bool choose_delimiters(const uint8_t *sample, uint32_t sample_size, uint8_t mark, WordCosts costs,
                       Arena arena, Delimiters *delimiters, WordCounts *counts)
{
    Trial trial = {sample, sample_size, NULL, 1};
    while (trial.seen_bits < SEEN_BITS && 1u << trial.seen_bits < 2 * sample_size)
        trial.seen_bits++;
    if (!(trial.seen = arena_take(&arena, (size_t)1 << trial.seen_bits, 1)))
        return false;
    Delimiters usual = delimiters_of(" \t\n,", mark);
    bool delimits[256];
    for (int symbol = 0; symbol < 256; symbol++)
        delimits[symbol] = is_delimiter(&usual, (uint8_t)symbol);
    *counts = improve(&trial, costs, delimits);
    *delimiters = (Delimiters){{0}};
    for (uint8_t symbol = 1; symbol < 128; symbol++) {
        if (delimits[symbol])
            add_delimiter(delimiters, symbol);
    }
    return true;
}
