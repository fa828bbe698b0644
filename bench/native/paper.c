/* The nine functions of Glasmachers (2025), table 1. The least value of each is 0, except for the
 * log-sphere, which has none. */
#include <math.h>
#include <stddef.h>

/* Mirrored in paper.py. */
typedef struct {
    double (*function)(size_t d, const double *x);
    size_t d;
    const double *rotation; /* d by d */
    double *rotated;        /* room for d numbers */
} instance;

static const double CONDITION = 1e6;

/* From 0 for the first variable to 1 for the last. */
static double ramp(size_t i, size_t d)
{
    return (double)i / (double)(d - 1);
}

static double dot(size_t d, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < d; i++)
        sum += a[i] * b[i];
    return sum;
}

double sphere(size_t d, const double *x)
{
    return dot(d, x, x);
}

double ellipsoid(size_t d, const double *x)
{
    double sum = 0;
    for (size_t i = 0; i < d; i++)
        sum += pow(CONDITION, ramp(i, d)) * x[i] * x[i];
    return sum;
}

double discus(size_t d, const double *x)
{
    return CONDITION * sphere(1, x) + sphere(d - 1, x + 1);
}

double cigar(size_t d, const double *x)
{
    return sphere(1, x) + CONDITION * sphere(d - 1, x + 1);
}

double rosenbrock(size_t d, const double *x)
{
    double sum = 0;
    for (size_t i = 0; i + 1 < d; i++) {
        const double valley = x[i + 1] - 2 * x[i] - x[i] * x[i];
        sum += 100 * valley * valley + x[i] * x[i];
    }
    return sum;
}

double log_sphere(size_t d, const double *x)
{
    return log(sphere(d, x));
}

double one_norm(size_t d, const double *x)
{
    double sum = 0;
    for (size_t i = 0; i < d; i++)
        sum += fabs(x[i]);
    return sum;
}

double different_powers(size_t d, const double *x)
{
    double sum = 0;
    for (size_t i = 0; i < d; i++)
        sum += pow(fabs(x[i]), 2 + 4 * ramp(i, d));
    return sqrt(sum);
}

double happycat(size_t d, const double *x)
{
    const double square = sphere(d, x);
    double sum = 0;
    for (size_t i = 0; i < d; i++)
        sum += x[i];
    return sqrt(fabs(square - (double)d)) + (square / 2 + sum) / (double)d + 0.5;
}

double objective(const double *x, const void *data)
{
    const instance *self = data;
    for (size_t i = 0; i < self->d; i++)
        self->rotated[i] = dot(self->d, self->rotation + i * self->d, x);
    return self->function(self->d, self->rotated);
}
