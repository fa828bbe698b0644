#include "functions.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_randist.h>

static const double CONDITION = 1e6;

double discus(const double *y, unsigned n)
{
    return CONDITION * sphere(y, 1) + sphere(y + 1, n - 1);
}

double cigar(const double *y, unsigned n)
{
    return sphere(y, 1) + CONDITION * sphere(y + 1, n - 1);
}

double precise_rosenbrock(const double *y, unsigned n)
{
    double sum = 0;
    for (unsigned i = 0; i + 1 < n; i++)
        sum += 100 * gsl_pow_2(y[i + 1] - y[i] * (2 + y[i])) + y[i] * y[i];
    return sum;
}

double log_sphere(const double *y, unsigned n)
{
    return log(sphere(y, n) + DBL_MIN);
}

double different_powers(const double *y, unsigned n)
{
    double sum = 0;
    for (unsigned i = 0; i < n; i++)
        sum += pow(fabs(y[i]), 2 + 4.0 * i / (n - 1));
    return sqrt(sum);
}

double rastrigin(const double *y, unsigned n)
{
    double sum = sphere(y, n);
    for (unsigned i = 0; i < n; i++)
        sum += 10 * (1 - cos(2 * M_PI * y[i]));
    return sum;
}

problem randomised(problem task, unsigned seed)
{
    /* The rotation takes `seed` itself, and the start must not depend on it. */
    gsl_rng *random = seeded_random(~seed / 2);
    task.rotated = true;
    task.step = (pattern)EACH(1);
    task.start.count = task.n;
    for (unsigned i = 0; i < task.n; i++) {
        const double x = gsl_ran_ugaussian(random);
        const bool below = x < pattern_at(&task.lower, i, -HUGE_VAL);
        task.start.values[i] = fmin(below ? -x : x, pattern_at(&task.upper, i, HUGE_VAL));
    }
    gsl_rng_free(random);
    return task;
}
