/* The memory in which the BLAS rearranges its operands. It belongs to the calling thread. */
#ifndef QNES_BLAS_SCRATCH_H
#define QNES_BLAS_SCRATCH_H

#include <stdbool.h>
#include <stddef.h>

/* Makes sure that this thread can call the BLAS and LAPACK on arrays of up to `operand_bytes` each,
 * without their allocating. False if there is no memory. It costs nothing once it has succeeded.
 *
 * A routine of the BLAS cannot report a lack of memory, so call this first in each public function
 * that computes: a run may move between threads. The size of the run's arena is a safe bound. */
#ifdef QNES_PRIVATE_OPENBLAS
bool blas_scratch_reserve(size_t operand_bytes);
#else
static inline bool blas_scratch_reserve(size_t operand_bytes)
{
    (void)operand_bytes;
    return true;
}
#endif

#endif
