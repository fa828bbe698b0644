/* Stands between the whole process and glibc's allocator, to count and to refuse. */
#ifndef ROBUST_HEAP_H
#define ROBUST_HEAP_H

typedef struct heap_counts {
    long requests;
    long live_blocks;
    long refused_request; /* set it to make the request of that number fail; 0: none */
} heap_counts;

extern volatile heap_counts heap;

#endif
