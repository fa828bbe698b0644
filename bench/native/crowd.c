/* A cheap problem with many constraints, as NLopt's callbacks: the point nearest to (2, …, 2), by a
 * quartic distance, that lies behind bent planes which touch the unit ball. It watches the heap. */
#include <malloc.h>
#include <stddef.h>

/* Mirrored in constrained/overhead.py. */
typedef struct {
    const double *normals; /* a row for each plane */
    size_t evaluations;
    size_t most_heap; /* in use during an evaluation */
} crowd;

size_t heap_in_use(void);
double objective(unsigned n, const double *x, double *gradient, void *data);
void constraints(unsigned m, double *result, unsigned n, const double *x, double *gradient,
                 void *data);

size_t heap_in_use(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return heap.hblkhd + heap.uordblks;
}

/* The heap is looked at in the first evaluations only, since that takes time. */
double objective(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    crowd *self = data;
    const size_t heap = self->evaluations++ < 2 ? heap_in_use() : 0;
    self->most_heap = heap > self->most_heap ? heap : self->most_heap;
    double sum = 0;
    for (unsigned j = 0; j < n; j++)
        sum += (x[j] - 2) * (x[j] - 2) * (x[j] - 2) * (x[j] - 2);
    return sum;
}

void constraints(unsigned m, double *result, unsigned n, const double *x, double *gradient,
                 void *data)
{
    (void)gradient;
    const double *normal = ((const crowd *)data)->normals;
    double squares = 0;
    for (unsigned j = 0; j < n; j++)
        squares += x[j] * x[j];
    for (unsigned i = 0; i < m; i++) {
        result[i] = (squares - 1) / 10 - 1;
        for (unsigned j = 0; j < n; j++)
            result[i] += *normal++ * x[j];
    }
}
