#include "crew.h"

#define SHARED_PARTS 16

static atomic_int at_work;
static _Thread_local int allowed_threads;

/* The threads that were at work do not live on in the child of a fork. */
static void forget_workers(void)
{
    at_work = 0;
}

__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(NULL, NULL, forget_workers);
}

void crew_clock_in(int threads)
{
    allowed_threads = threads;
    at_work++;
}

void crew_clock_out(void)
{
    allowed_threads = 0;
    at_work--;
}

/* A helper leaves as soon as another block needs its place. */
static void *help(void *argument)
{
    Crew *crew = argument;
    while (at_work <= crew->threads && crew->left-- > 0) {
        int status = crew->do_part(crew->task, (uint32_t)--crew->back);
        if (status)
            crew->status = status;
    }
    crew_clock_out();
    return NULL;
}

static void hire(Crew *crew)
{
    int count = at_work;
    if (count >= allowed_threads || !atomic_compare_exchange_strong(&at_work, &count, count + 1))
        return;
    if (!crew->helper_count)
        crew->threads = allowed_threads;
    if (pthread_create(&crew->helpers[crew->helper_count], NULL, help, crew))
        at_work--;
    else
        crew->helper_count++;
}

bool crew_claim(Crew *crew)
{
    if (crew->helper_count < MAX_HELPERS && crew->left >= crew->least_to_share)
        hire(crew);
    return crew->left-- > 0;
}

int crew_dismiss(Crew *crew)
{
    crew->left = 0;
    for (int helper = 0; helper < crew->helper_count; helper++)
        pthread_join(crew->helpers[helper], NULL);
    return crew->status;
}

typedef struct {
    RangeWork *do_range;
    const void *task;
    size_t count, parts;
} Ranges;

static int do_range_part(const void *task, uint32_t part)
{
    const Ranges *ranges = task;
    uint64_t count = ranges->count;
    ranges->do_range(ranges->task, count * part / ranges->parts,
                     count * (part + 1) / ranges->parts);
    return 0;
}

void crew_share(RangeWork *do_range, const void *task, size_t count, size_t least)
{
    if (at_work >= allowed_threads || count / least < 2) {
        do_range(task, 0, count);
        return;
    }
    int parts = count / least < SHARED_PARTS ? (int)(count / least) : SHARED_PARTS;
    Ranges ranges = {do_range, task, count, (size_t)parts};
    Crew crew = {.do_part = do_range_part,
                 .task = &ranges,
                 .least_to_share = 2,
                 .left = parts,
                 .back = parts};
    for (uint32_t part = 0; crew_claim(&crew); part++)
        do_range_part(&ranges, part);
    crew_dismiss(&crew);
}
