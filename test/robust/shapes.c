#include "shapes.h"

#include <math.h>

static double square(double value)
{
    return value * value;
}

static double sum_of(double (*term)(double), const double *y, unsigned n)
{
    double sum = 0;
    for (unsigned i = 0; i < n; i++)
        sum += term(y[i]);
    return sum;
}

static double identity(double value)
{
    return value;
}

static double double_well(double value)
{
    return square(square(value)) - square(value);
}

double sphere(const double *y, unsigned n)
{
    return sum_of(square, y, n);
}

double ellipsoid(const double *y, unsigned n)
{
    const double growth = n > 1 ? pow(1e6, 1.0 / (n - 1)) : 1;
    double sum = 0;
    for (unsigned i = n; i > 0; i--)
        sum = growth * sum + square(y[i - 1]);
    return sum;
}

double rosenbrock(const double *y, unsigned n)
{
    double sum = 0;
    for (unsigned i = 0; i + 1 < n; i++)
        sum += 100 * square(y[i + 1] + 1 - square(y[i] + 1)) + square(y[i]);
    return sum;
}

double quartic(const double *y, unsigned n)
{
    return square(sphere(y, n));
}

double soft_cone(const double *y, unsigned n)
{
    const double squares = sphere(y, n);
    return squares / sqrt(1 + squares);
}

double one_norm(const double *y, unsigned n)
{
    return sum_of(fabs, y, n);
}

double max_norm(const double *y, unsigned n)
{
    double largest = 0;
    for (unsigned i = 0; i < n; i++)
        largest = fmax(largest, fabs(y[i]));
    return largest;
}

double sharp_ridge(const double *y, unsigned n)
{
    return fabs(y[0]) + 10 * sqrt(sphere(y + 1, n - 1));
}

double flat_bottom(const double *y, unsigned n)
{
    return fmax(0, sphere(y, n) - 1);
}

double constant(const double *y, unsigned n)
{
    (void)y;
    (void)n;
    return 0;
}

double log_barrier(const double *y, unsigned n)
{
    return uphill(y, n) - sum_of(log, y, n);
}

double saddle(const double *y, unsigned n)
{
    return sphere(y, n - 1) + double_well(y[n - 1]);
}

double cross_saddle(const double *y, unsigned n)
{
    return y[0] * y[1] + square(square(y[0])) + square(square(y[1])) + sphere(y + 2, n - 2);
}

double summit(const double *y, unsigned n)
{
    return sum_of(double_well, y, n);
}

double two_basins(const double *y, unsigned n)
{
    return square(y[0] + 1) * (square(y[0] - 1) + 0.1) + sphere(y + 1, n - 1);
}

double ramp(const double *y, unsigned n)
{
    return y[0] + sphere(y + 1, n - 1);
}

double root_ramp(const double *y, unsigned n)
{
    return sqrt(y[0]) + sphere(y + 1, n - 1);
}

double uphill(const double *y, unsigned n)
{
    return sum_of(identity, y, n);
}

double downhill(const double *y, unsigned n)
{
    return -uphill(y, n);
}

double dome(const double *y, unsigned n)
{
    return -sphere(y, n);
}

bool before_wall(const double *y, unsigned n)
{
    (void)n;
    return y[0] >= -0.5;
}

bool half_space(const double *y, unsigned n)
{
    (void)n;
    return y[0] >= 0;
}

bool orthant(const double *y, unsigned n)
{
    for (unsigned i = 0; i < n; i++)
        if (y[i] < 0)
            return false;
    return true;
}

bool unit_ball(const double *y, unsigned n)
{
    return sphere(y, n) <= 1;
}

bool corridor(const double *y, unsigned n)
{
    (void)n;
    return fabs(y[0]) <= 0.01;
}

bool nowhere(const double *y, unsigned n)
{
    (void)y;
    (void)n;
    return false;
}
