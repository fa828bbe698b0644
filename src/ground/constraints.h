/* When a constraint that is not declared linear counts as met. Their values stay in the user's
 * units throughout. */
#ifndef QNES_CONSTRAINTS_H
#define QNES_CONSTRAINTS_H

#include "batch.h"

typedef struct constraints {
    int count;          /* m */
    int inequalities;   /* c ≤ 0; the equalities follow them */
    double *tolerances; /* the user's; 0 where there is none */
    bool lenient;       /* a search has ended, and could come no closer */

    double *least; /* the lowest value so far, or 0 if that is lower */

    /* The searches keep these up to date. */
    double *scales;   /* Σ |∂c/∂x| constraints_size(x), which rounding errors are a share of */
    double *steepest; /* the greatest change seen in c, over the relative change in x */
    double extent;    /* the sum of that x's sizes, in initial steps; 0 if it is not known */
    double *multipliers; /* for f in the search's units */
    double *forces; /* those of the space's limits; NaN unless the model search has found them */
    double widest;  /* the greatest extent in this search */
} constraints;

void constraints_reserve(constraints *self, const qnes_settings *settings, const space *space,
                         arena *memory);
void constraints_init(constraints *self, const qnes_settings *settings);

/* The part of constraint i's value that breaks it, with its sign. */
static inline double constraints_excess(const constraints *self, int i, double value)
{
    return i < self->inequalities ? larger(value, 0) : value;
}

/* The greatest excess that is past its tolerance, or 0. `worst`, unless NULL, receives its index.
 */
double constraints_violation(const constraints *self, const double *values, size_t *worst);

/* The same at a point of the user's. The scales shrink if they were measured further out. */
double constraints_violation_at(const constraints *self, const space *space, const double *point,
                                const double *values, size_t *worst);

/* The same, if a constraint that has no tolerance gets its kind's share of its scale. */
double constraints_violation_past(const constraints *self, const double *values,
                                  double inequality_share, double equality_share, size_t *worst);

/* Whether the point would be feasible if the judgement were lenient. */
bool constraints_are_nearly_met(const constraints *self, const double *values);

/* Whether no constraint is broken by more than rounding could, whatever its tolerance. */
bool constraints_hold_to_scale(const constraints *self, const double *values);

/* Whether constraint i is at its limit or past it. */
bool constraints_is_tight(const constraints *self, int i, double value);

/* How far inside constraint i to aim: this share of its scale, if it tolerates no excess at all. */
double constraints_margin(const constraints *self, int i, double share);

/* The size of coordinate j. It is not 0 at the origin. */
double constraints_size(const space *space, const double *point, int j);

/* f + λ·c, or HUGE_VAL. */
double constraints_lagrangian(const constraints *self, double value, const double *values);

/* The most by which f can lie below a minimum with the first values, for the excess of the second.
 */
double constraints_price(const constraints *self, const double *minimum, const double *other);

void constraints_forget_multipliers(constraints *self, const space *space);

/* Forgets the scales, for a new local search. */
void constraints_begin(constraints *self);

/* Takes note of the change from an evaluation to the one that is at `point` and has `values`. */
void constraints_see(constraints *self, const space *space, evaluation from, const double *point,
                     const double *values);

/* After the scales have been found at this point. A fitted slope can be wildly wrong and would pass
 * an infeasible point, so they are cut to what the changes seen bear out. */
void constraints_settle_scales(constraints *self, const space *space, const double *point);

#endif
