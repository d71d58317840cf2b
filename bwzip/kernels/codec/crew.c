#include "crew.h"

static atomic_int at_work;

void crew_clock_in(void)
{
    at_work++;
}

void crew_clock_out(void)
{
    at_work--;
}

/* A helper leaves as soon as another block needs its place. */
static void *help(void *argument)
{
    Crew *crew = argument;
    while (at_work <= crew->threads && crew->left-- > 0) {
        Status status = crew->do_part(crew->task, (uint32_t)--crew->back);
        if (status != OK)
            crew->status = status;
    }
    crew_clock_out();
    return NULL;
}

static void hire(Crew *crew)
{
    int count = at_work;
    if (count >= crew->threads || !atomic_compare_exchange_strong(&at_work, &count, count + 1))
        return;
    if (pthread_create(&crew->helpers[crew->helper_count], NULL, help, crew))
        crew_clock_out();
    else
        crew->helper_count++;
}

bool crew_claim(Crew *crew)
{
    if (crew->helper_count < MAX_HELPERS && crew->left >= crew->least_to_share)
        hire(crew);
    return crew->left-- > 0;
}

Status crew_dismiss(Crew *crew)
{
    crew->left = 0;
    for (int helper = 0; helper < crew->helper_count; helper++)
        pthread_join(crew->helpers[helper], NULL);
    return crew->status;
}
