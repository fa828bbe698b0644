/* OpenBLAS's scratch memory: one block for each thread, until that thread ends.
 *
 * This takes the place of OpenBLAS's pool, which has no lock in a serial build, runs out under
 * hundreds of threads, maps 128 MB for each, and retries for ever if `ulimit -v` denies that. */
#define _DEFAULT_SOURCE
#include "blas_scratch.h"

#include <pthread.h>
#include <sys/mman.h>

void *blas_memory_alloc(int caller);
void blas_memory_free(void *block);

/* A routine packs a block of fixed size from one operand, GEMM_P by GEMM_Q entries, and a panel of
 * the other that is padded to the kernel's width. Pages that it does not touch take no memory. */
enum {
    FIXED_BYTES =
        8 << 20, /* two such blocks, as dpotrf takes, and the padding: 2.3 MB on Haswell */
    PANEL_BYTES = 256 << 20 /* OpenBLAS cuts panels to fit its BUFFER_SIZE, at most this */
};

typedef struct scratch {
    void *block;
    size_t bytes;
} scratch;

static _Thread_local scratch own;
static pthread_key_t thread_end; /* only its destructor is used */
static bool has_key;

static void release(void *held)
{
    scratch *self = held;
    if (self->block)
        munmap(self->block, self->bytes);
    *self = (scratch){NULL, 0};
}

__attribute__((constructor(101))) static void watch_threads(void)
{
    has_key = pthread_key_create(&thread_end, release) == 0;
}

bool blas_scratch_reserve(size_t operand_bytes)
{
    /* Whole multiples of the fixed part, so that a series of small runs maps only once. */
    const size_t panel = operand_bytes < PANEL_BYTES ? operand_bytes : PANEL_BYTES;
    const size_t bytes = FIXED_BYTES + (panel + FIXED_BYTES - 1) / FIXED_BYTES * FIXED_BYTES;
    if (bytes <= own.bytes)
        return true;
    void *block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED)
        return false;
#ifdef MADV_NOHUGEPAGE
    madvise(block, bytes, MADV_NOHUGEPAGE); /* or a few touched kilobytes would take megabytes */
#endif
    release(&own);
    own = (scratch){block, bytes};
    if (has_key)
        pthread_setspecific(thread_end, &own);
    return true;
}

/* No routine holds two blocks at once. A thread that reserved nothing gets the most that can be
 * had. */
void *blas_memory_alloc(int caller)
{
    (void)caller;
    for (size_t bytes = PANEL_BYTES; !own.block && bytes >= FIXED_BYTES; bytes /= 2)
        blas_scratch_reserve(bytes);
    return own.block;
}

void blas_memory_free(void *block)
{
    (void)block;
}
