/* A test problem as data, so that a table or a random generator can state one.
 *
 *     y    = rotation (x - centre) / unit
 *     f(x) = gain (offset + shape(y) + slope . (x - centre) / unit)
 *
 * Members left at zero are neutral. The rotation, the noise and the failures follow a seed. */
#ifndef ROBUST_PROBLEM_H
#define ROBUST_PROBLEM_H

#include <gsl/gsl_rng.h>
#include <nlopt.h>
#include <stdbool.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

enum {
    MAX_VARIABLES = 20,
    MAX_CONSTRAINTS = 12
};

/* Numbers that repeat until every variable has one: EACH(1, 2) is 1, 2, 1, 2, ... */
typedef struct pattern {
    unsigned count;
    double values[MAX_VARIABLES];
} pattern;

/* clang-format off */
#define EACH(...) {LENGTH(((double[]){__VA_ARGS__})), {__VA_ARGS__}}
/* clang-format on */

typedef double shape_function(const double *y, unsigned n);
typedef bool domain_function(const double *y, unsigned n);

typedef struct stopping_rules {
    double xtol_rel, xtol_abs, ftol_rel, ftol_abs;
    double stopval; /* 0: none */
    int maxeval;
} stopping_rules;

/* None of these changes faster than y does. */
typedef enum constraint_form {
    PLANE,  /* y[axis] */
    BALL,   /* |y| */
    HOLLOW, /* -|y| */
    WAVE,   /* (y[axis] + sin y[0]) / 2 */
    CUBE,   /* the greatest |y[i]| */
    LEVEL,  /* 0 */
    CONSTRAINT_FORMS
} constraint_form;

/* c(x) = gain (form(y) - limit + noise) */
typedef struct constraint {
    constraint_form form;
    unsigned axis;
    double limit, gain;
    double tolerance;        /* before the gain */
    double noise;            /* a standard deviation */
    domain_function *domain; /* outside it the value is NaN */
} constraint;

typedef struct problem {
    shape_function *shape;
    unsigned n;
    bool rotated;
    bool endless;  /* the shape has no lower limit */
    bool maximise; /* NLopt is asked for the maximum of -f */
    pattern centre, unit, slope;
    double offset, gain;

    domain_function *domain; /* outside it, and in a failed call, the value is the penalty */
    double penalty;          /* 0: NaN */
    int failure_period;
    double failure_chance;
    double absolute_noise, relative_noise; /* standard deviations */
    double quantum;                        /* values are rounded to a multiple of it */

    pattern start;
    pattern start_y; /* the start in the shape's own coordinates, in place of `start` */
    pattern step, lower, upper, weights;
    const stopping_rules *rules;       /* NULL: the usual ones */
    unsigned inequalities, equalities; /* in this order */
    constraint constraints[MAX_CONSTRAINTS];
    unsigned population;
    nlopt_algorithm outer; /* runs the solver as its local optimiser; AUGLAG adds sum x = 1 */
} problem;

/* A problem with its seed applied and its patterns written out. */
typedef struct instance {
    const problem *problem;
    gsl_rng *random;
    long calls;
    double mirrors[MAX_VARIABLES][MAX_VARIABLES]; /* the rotation is these n reflections */
    double start[MAX_VARIABLES], lower[MAX_VARIABLES], upper[MAX_VARIABLES];
} instance;

double pattern_at(const pattern *numbers, unsigned index, double if_empty);
const stopping_rules *rules_of(const problem *task);
bool depends_on_seed(const problem *task);
gsl_rng *seeded_random(unsigned seed);

/* Moves a start by a few units in the last place, as another machine's rounding would move the
 * points. Seed 0 changes nothing. Zeros stay, and so does what is on a bound or would reach one.
 * The bounds may be NULL. */
void perturb(double *x, size_t n, const double *lower, const double *upper, unsigned seed);

void instance_open(instance *self, const problem *task, unsigned seed);
void instance_close(instance *self);

/* Leaves the coordinates that lie on the centre, where the shapes have their symmetries. */
void instance_perturb_start(instance *self, unsigned seed);

/* The objective, with all its faults. */
double instance_evaluate(instance *self, const double *x);

/* Writes the constraints' values. */
void instance_constrain(instance *self, const double *x, double *values);

/* The shape and the slope alone, by which answers are judged. */
double instance_clean_value(const instance *self, const double *x);

#endif
