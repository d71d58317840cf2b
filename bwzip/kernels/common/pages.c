#include "pages.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "crew.h"

#define HUGE_PAGE ((size_t)2 << 20)
#define SMALL_PAGE 4096
#define CACHE_LINE 64

void *pages_alloc(size_t size)
{
    void *memory;
    if (posix_memalign(&memory, size >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, size ? size : 1))
        return NULL;
    pages_advise(memory, size);
    return memory;
}

static void touch_pages(const void *memory, size_t first, size_t stop)
{
    for (size_t page = first; page < stop; page++)
        ((volatile uint8_t *)memory)[page * SMALL_PAGE] = 0;
}

void pages_touch(void *memory, size_t size)
{
    crew_share(touch_pages, memory, size / SMALL_PAGE, HUGE_PAGE / SMALL_PAGE);
}

void pages_free(void *memory)
{
    free(memory);
}

void pages_release(void *memory, size_t size)
{
    if (size >= HUGE_PAGE)
        madvise(memory, size & ~(HUGE_PAGE - 1), MADV_DONTNEED);
    free(memory);
}

void pages_advise(void *memory, size_t size)
{
    uintptr_t first = ((uintptr_t)memory + HUGE_PAGE - 1) & ~(HUGE_PAGE - 1);
    uintptr_t stop = ((uintptr_t)memory + size) & ~(HUGE_PAGE - 1);
    if (first >= stop)
        return;
#ifdef MADV_HUGEPAGE
    madvise((void *)first, stop - first, MADV_HUGEPAGE);
#endif
}
