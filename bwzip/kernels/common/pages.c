#include "pages.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)
#define CACHE_LINE 64

void *pages_alloc(size_t size)
{
    void *memory;
    if (posix_memalign(&memory, size >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, size ? size : 1))
        return NULL;
    pages_advise(memory, size);
    return memory;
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
