#include "mtf.h"

#include <string.h>

#include "cpu.h"
#include "crew.h"

#define LEAST_SHARED_RUNS (1 << 18)
#define MOST_RANGES 4 /* each looks back over the runs before it */

static uint8_t move_to_front(uint8_t *list, uint32_t rank)
{
    uint8_t byte = list[rank];
    memmove(list + 1, list, rank);
    return list[0] = byte;
}

static void rank_portable(const Runs *runs, size_t first, size_t stop, uint8_t *list)
{
    for (size_t i = first; i < stop; i++) {
        uint32_t rank = (uint32_t)((uint8_t *)memchr(list, runs->bytes[i], 256) - list);
        runs->tokens[i].rank = (uint8_t)(rank - 1);
        move_to_front(list, rank);
    }
}

static void restore_portable(uint8_t *list, uint8_t *ranks, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        ranks[i] = move_to_front(list, ranks[i] + 1u);
}

#if defined(VECTORS_X86)
#include "x86/mtf.h"
#elif defined(VECTORS_ARM)
#include "arm/mtf.h"
#endif

/* The list before a run holds the bytes that were used, the latest first, and then the others. */
static void rank_range(const void *task, size_t first, size_t stop)
{
    const Runs *runs = task;
    MtfList list = {{0}};
    bool is_listed[256] = {false};
    uint32_t size = 0;
    first += !first;
    for (size_t i = first; size < 256 && i-- > 0;) {
        if (!is_listed[runs->bytes[i]])
            is_listed[list.bytes[size++] = runs->bytes[i]] = true;
    }
    for (int byte = 0; byte < 256; byte++) {
        if (!is_listed[byte])
            list.bytes[size++] = (uint8_t)byte;
    }
    CHOOSE(rank)(runs, first, stop, list.bytes);
}

void mtf_rank_runs(Runs *runs)
{
    crew_share(rank_range, runs, runs->count, larger(LEAST_SHARED_RUNS, runs->count / MOST_RANGES));
}

/* The bytes that a bucket has used lead both lists, in the same order. Any other byte is next in
 * the bucket's own list, which is in order of first use. */
void mtf_restart_in_buckets(Runs *runs, uint32_t bucket_runs)
{
    for (uint32_t first = 0; first < runs->count; first += bucket_runs) {
        Token *tokens = runs->tokens + first;
        uint32_t count = smaller(bucket_runs, runs->count - first), first_unused = 0;
        tokens[0].rank = 0;
        for (uint32_t i = 1; i < count; i++) {
            if (UNLIKELY(tokens[i].rank >= first_unused))
                tokens[i].rank = (uint8_t)first_unused++;
        }
    }
}

/* The first two change places, so that the first run has rank 1 like any other. */
void mtf_start(MtfList *list, const uint8_t *state, uint32_t size)
{
    memset(list, 0, sizeof *list);
    memcpy(list->bytes, state, size);
    move_to_front(list->bytes, 1);
}

void mtf_restore(MtfList *const *lists, uint8_t *const *ranks, uint32_t lanes, uint32_t count)
{
#ifdef TARGET_WIDE
    if (cpu_has_wide_vectors) {
        restore_wide(lists, ranks, lanes, count);
        return;
    }
#endif
    for (uint32_t lane = 0; lane < lanes; lane++)
        CHOOSE(restore)(lists[lane]->bytes, ranks[lane], count);
}
