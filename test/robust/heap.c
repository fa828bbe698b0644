#include "heap.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>

/* glibc's own allocator. */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t nmemb, size_t size);
void *__libc_realloc(void *ptr, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *ptr);

volatile heap_counts heap;

static bool is_granted(void)
{
    if (++heap.requests != heap.refused_request)
        return true;
    errno = ENOMEM;
    return false;
}

static void *counted(void *ptr)
{
    heap.live_blocks += ptr != NULL;
    return ptr;
}

#pragma GCC visibility push(default)

void *malloc(size_t size)
{
    return is_granted() ? counted(__libc_malloc(size)) : NULL;
}

void *calloc(size_t nmemb, size_t size)
{
    return is_granted() ? counted(__libc_calloc(nmemb, size)) : NULL;
}

void *realloc(void *ptr, size_t size)
{
    if (!ptr)
        return malloc(size);
    return is_granted() ? __libc_realloc(ptr, size) : NULL;
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return is_granted() ? counted(__libc_memalign(alignment, size)) : NULL;
}

int posix_memalign(void **memptr, size_t alignment, size_t size)
{
    *memptr = aligned_alloc(alignment, size);
    return *memptr ? 0 : ENOMEM;
}

void free(void *ptr)
{
    heap.live_blocks -= ptr != NULL;
    __libc_free(ptr);
}

#pragma GCC visibility pop
