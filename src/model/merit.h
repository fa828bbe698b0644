/* What judges a point: f plus a penalty times the infeasibility ‖weights (c + margins)₊‖. It also
 * learns on which side of each inequality the search must stay. */
#ifndef QNES_MERIT_H
#define QNES_MERIT_H

#include "surrogate.h"

typedef struct merit_term {
    double level;    /* of the constraint at the centre */
    double weight;   /* 1 over its range in the trust region, so that units do not matter */
    double margin;   /* how far inside it to aim */
    double berth;    /* the part of that which keeps samples on the side where they are of use */
    double surprise; /* the error of its latest prediction */
    int side;        /* −1 if f fails beyond it, 1 if it is clipped inside, else 0 */
    int returns;     /* from beyond it; only the first begins a new design */
    bool is_feared;  /* the latest point beyond it could not be used */
} merit_term;

typedef struct merit {
    surrogate *surrogate;
    merit_term *terms;
    int listed; /* the constraints that may come into play within the trust region */
    int *list;
    bool has_listed; /* any, since the search began */

    bool keeps_inside; /* set by the search: every inequality is feared */

    double penalty;
    double before;  /* the infeasibility at the centre */
    bool is_stuck;  /* far from the constraints, and the models know no way closer */
    int drift;      /* steps that added to the infeasibility, since it was last halved */
    double *values; /* scratch */
} merit;

void merit_reserve(merit *self, surrogate *surrogate, arena *memory);

/* The first forgets what was learnt of the constraints. The second comes with each new design. */
void merit_forget(merit *self);
void merit_begin(merit *self);

/* For newly fitted models. An inequality without a tolerance gets this share of its scale for a
 * margin. A landing keeps no berth on the outside. */
void merit_weigh(merit *self, double margin_share, bool lands);

double merit_infeasibility(const merit *self, const double *constraints);

/* At the centre. */
static inline double merit_level(const merit *self)
{
    return surrogate_level(self->surrogate) + self->penalty * self->before;
}

static inline double merit_of(const merit *self, double value, const double *constraints)
{
    return value + self->penalty * merit_infeasibility(self, constraints);
}

/* The infeasibility that the models give the point u, at which the outputs are located. */
double merit_predict(const merit *self, const double *u);

/* Makes the penalty outweigh the multipliers, and the rise of f in a step to this infeasibility. */
void merit_set_penalty(merit *self, double rise, double after);

/* The ratio of a step's gain to the predicted one, lowered if steps keep drifting from the
 * constraints. It was to reach the infeasibility `promised`, and has reached `after`. */
double merit_check_drift(merit *self, double ratio, double promised, double after);

typedef enum merit_verdict {
    MERIT_USABLE,
    MERIT_WRONG_SIDE, /* of an inequality, whose berth now widens */
    MERIT_UNUSABLE
} merit_verdict;

/* Learns from point k of the batch, which lies at u. `excess` is its rise in f, over what the model
 * spans. */
merit_verdict merit_observe(merit *self, const batch *batch, int k, const double *u, double excess);

/* Whether these values lie across an inequality from the centre, where the points so far say
 * nothing: beyond a hidden one, or within a feared one. */
bool merit_is_across(const merit *self, const double *constraints);

#endif
