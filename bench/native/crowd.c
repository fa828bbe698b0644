/* Problems that cost next to nothing, as NLopt's callbacks, on which a solver's own time and memory
 * are measured. */
#include <malloc.h>
#include <stddef.h>
#include <time.h>

/* Mirrored in suites/overhead.py. */
typedef struct {
    const double *directions; /* a unit vector for each constraint */
    size_t evaluations;
    size_t most_heap; /* in use during an evaluation */
    double opened_at; /* the processor's seconds at evaluation 2n + 1 */
} watch;

size_t heap_in_use(void);
double rosenbrock(unsigned n, const double *x, double *gradient, void *data);
double quartic(unsigned n, const double *x, double *gradient, void *data);
void balls(unsigned m, double *result, unsigned n, const double *x, double *gradient, void *data);
void planes(unsigned m, double *result, unsigned n, const double *x, double *gradient, void *data);

size_t heap_in_use(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return heap.hblkhd + heap.uordblks;
}

/* The heap is looked at only when the count is a power of two, since that takes time. */
static void count(watch *self, size_t n)
{
    const size_t before = self->evaluations++;
    const size_t heap = before & self->evaluations ? 0 : heap_in_use();
    self->most_heap = heap > self->most_heap ? heap : self->most_heap;
    if (before == 2 * n)
        self->opened_at = (double)clock() / CLOCKS_PER_SEC;
}

static double dot(size_t n, const double *a, const double *b)
{
    double sum = 0;
    for (size_t j = 0; j < n; j++)
        sum += a[j] * b[j];
    return sum;
}

/* The chained form, whose minimum is at (1, …, 1). */
double rosenbrock(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    count(data, n);
    double sum = 0;
    for (unsigned j = 0; j + 1 < n; j++) {
        const double valley = x[j + 1] - x[j] * x[j];
        sum += 100 * valley * valley + (1 - x[j]) * (1 - x[j]);
    }
    return sum;
}

/* A distance from (2, …, 2). */
double quartic(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    count(data, n);
    double sum = 0;
    for (unsigned j = 0; j < n; j++)
        sum += (x[j] - 2) * (x[j] - 2) * (x[j] - 2) * (x[j] - 2);
    return sum;
}

/* Balls of radius √n, centred at the directions. Together they cut Rosenbrock's minimum off. */
void balls(unsigned m, double *result, unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    const double *centres = ((const watch *)data)->directions;
    const double squares = dot(n, x, x);
    for (size_t i = 0; i < m; i++)
        result[i] = squares - 2 * dot(n, centres + i * n, x) + 1 - n;
}

/* Bent planes that touch the unit ball. */
void planes(unsigned m, double *result, unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    const double *normals = ((const watch *)data)->directions;
    const double bend = (dot(n, x, x) - 1) / 10;
    for (size_t i = 0; i < m; i++)
        result[i] = bend - 1 + dot(n, normals + i * n, x);
}
