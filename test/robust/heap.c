#include "heap.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): glibc's own names */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *block);
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

volatile heap_counts heap;

static bool is_granted(void)
{
    if (++heap.requests != heap.refused_request)
        return true;
    errno = ENOMEM;
    return false;
}

static void *counted(void *block)
{
    heap.live_blocks += block != NULL;
    return block;
}

#pragma GCC visibility push(default)

void *malloc(size_t size)
{
    return is_granted() ? counted(__libc_malloc(size)) : NULL;
}

void *calloc(size_t count, size_t size)
{
    return is_granted() ? counted(__libc_calloc(count, size)) : NULL;
}

void *realloc(void *block, size_t size)
{
    if (!block)
        return malloc(size);
    return is_granted() ? __libc_realloc(block, size) : NULL;
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return is_granted() ? counted(__libc_memalign(alignment, size)) : NULL;
}

int posix_memalign(void **block, size_t alignment, size_t size)
{
    *block = aligned_alloc(alignment, size);
    return *block ? 0 : ENOMEM;
}

void free(void *block)
{
    heap.live_blocks -= block != NULL;
    __libc_free(block);
}

#pragma GCC visibility pop
