/* One block of memory for a whole run. The parts of the solver reserve their arrays twice: first
 * from an arena without a block, which only adds up the sizes, then from the real one. */
#ifndef QNES_ARENA_H
#define QNES_ARENA_H

#include <stdint.h>
#include <stdlib.h>

/* BLAS kernels may round differently at another alignment, so every array gets the same. */
enum {
    ARENA_ALIGNMENT = 64
};

typedef struct arena {
    char *block;
    size_t used;
} arena;

static inline void *arena_take(arena *memory, size_t count, size_t size)
{
    size_t start = memory->used;
    memory->used += (count * size + ARENA_ALIGNMENT - 1) / ARENA_ALIGNMENT * ARENA_ALIGNMENT;
    return memory->block ? memory->block + start : NULL;
}

static inline double *arena_doubles(arena *memory, size_t count)
{
    return arena_take(memory, count, sizeof(double));
}

/* Gives an arena that has added up the sizes its zeroed block. Returns what to free, or NULL. */
static inline void *arena_allocate(arena *memory)
{
    char *block = calloc(1, memory->used + ARENA_ALIGNMENT);
    if (block)
        *memory = (arena){block + ARENA_ALIGNMENT - (uintptr_t)block % ARENA_ALIGNMENT, 0};
    return block;
}

#endif
