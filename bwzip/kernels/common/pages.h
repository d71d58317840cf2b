/* Large arrays that are read at random. Huge pages spare them most TLB misses and page faults. */
#ifndef BWZIP_PAGES_H
#define BWZIP_PAGES_H

#include <stddef.h>

/* Uninitialised memory, aligned to a cache line, or NULL. Release it with pages_free. */
void *pages_alloc(size_t size);

/* Has the system supply the pages now, on the spare threads too. Their contents are lost. */
void pages_touch(void *memory, size_t size);

void pages_free(void *memory);

/* Frees memory of this size, and gives its pages back at once: malloc may sit on many megabytes. */
void pages_release(void *memory, size_t size);

/* Ask for huge pages under memory that came from elsewhere and has not been touched yet. */
void pages_advise(void *memory, size_t size);

#endif
