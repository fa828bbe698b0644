/* The `model` lines of the data files, in C: b[0] is b1. */
#include "models.h"

#include <math.h>

static double bennett(const double *b, const double *x)
{
    return b[0] * pow(b[1] + *x, -1 / b[2]);
}

static double saturation(const double *b, const double *x)
{
    return b[0] * (1 - exp(-b[1] * *x));
}

static double chwirut(const double *b, const double *x)
{
    return exp(-b[0] * *x) / (b[1] + b[2] * *x);
}

static double power_law(const double *b, const double *x)
{
    return b[0] * pow(*x, b[1]);
}

static double cycle(double period, const double *amplitudes, double time)
{
    const double angle = 2 * M_PI * time / period;
    return amplitudes[0] * cos(angle) + amplitudes[1] * sin(angle);
}

static double enso(const double *b, const double *x)
{
    const double months_per_year = 12;
    return b[0] + cycle(months_per_year, b + 1, *x) + cycle(b[3], b + 4, *x) +
           cycle(b[6], b + 7, *x);
}

static double eckerle(const double *b, const double *x)
{
    const double distance = (*x - b[2]) / b[1];
    return b[0] / b[1] * exp(-0.5 * distance * distance);
}

static double peak(double height, double centre, double width, double place)
{
    const double distance = (place - centre) / width;
    return height * exp(-distance * distance);
}

static double gauss(const double *b, const double *x)
{
    return b[0] * exp(-b[1] * *x) + peak(b[2], b[3], b[4], *x) + peak(b[5], b[6], b[7], *x);
}

static double cubic_ratio(const double *b, const double *x)
{
    return (b[0] + *x * (b[1] + *x * (b[2] + *x * b[3]))) /
           (1 + *x * (b[4] + *x * (b[5] + *x * b[6])));
}

static double quadratic_ratio(const double *b, const double *x)
{
    return (b[0] + *x * (b[1] + *x * b[2])) / (1 + *x * (b[3] + *x * b[4]));
}

static double lanczos(const double *b, const double *x)
{
    return b[0] * exp(-b[1] * *x) + b[2] * exp(-b[3] * *x) + b[4] * exp(-b[5] * *x);
}

static double mgh09(const double *b, const double *x)
{
    return b[0] * *x * (*x + b[1]) / (*x * (*x + b[2]) + b[3]);
}

static double mgh10(const double *b, const double *x)
{
    return b[0] * exp(b[1] / (*x + b[2]));
}

static double mgh17(const double *b, const double *x)
{
    return b[0] + b[1] * exp(-*x * b[3]) + b[2] * exp(-*x * b[4]);
}

static double misra1b(const double *b, const double *x)
{
    return b[0] * (1 - pow(1 + b[1] * *x / 2, -2));
}

static double misra1c(const double *b, const double *x)
{
    return b[0] * (1 - 1 / sqrt(1 + 2 * b[1] * *x));
}

static double misra1d(const double *b, const double *x)
{
    return b[0] * b[1] * *x / (1 + b[1] * *x);
}

static double nelson(const double *b, const double *x)
{
    return b[0] - b[1] * x[0] * exp(-b[2] * x[1]);
}

static double logistic(const double *b, const double *x)
{
    return b[0] / (1 + exp(b[1] - b[2] * *x));
}

static double richards(const double *b, const double *x)
{
    return b[0] / pow(1 + exp(b[1] - b[2] * *x), 1 / b[3]);
}

static double roszman(const double *b, const double *x)
{
    return b[0] - b[1] * *x - atan(b[2] / (*x - b[3])) / M_PI;
}

const nist_named_model nist_models[NIST_PROBLEMS] = {
    {"Bennett5", bennett},   {"BoxBOD", saturation}, {"Chwirut1", chwirut},
    {"Chwirut2", chwirut},   {"DanWood", power_law}, {"Eckerle4", eckerle},
    {"ENSO", enso},          {"Gauss1", gauss},      {"Gauss2", gauss},
    {"Gauss3", gauss},       {"Hahn1", cubic_ratio}, {"Kirby2", quadratic_ratio},
    {"Lanczos1", lanczos},   {"Lanczos2", lanczos},  {"Lanczos3", lanczos},
    {"MGH09", mgh09},        {"MGH10", mgh10},       {"MGH17", mgh17},
    {"Misra1a", saturation}, {"Misra1b", misra1b},   {"Misra1c", misra1c},
    {"Misra1d", misra1d},    {"Nelson", nelson},     {"Rat42", logistic},
    {"Rat43", richards},     {"Roszman1", roszman},  {"Thurber", cubic_ratio},
};
