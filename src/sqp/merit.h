/* What judges a step: f + penalty times the wrongness, which is ‖weights (c + margins)₊‖. */
#ifndef QNES_MERIT_H
#define QNES_MERIT_H

#include "models.h"

/* A berth is this share of the constraint's range, so it narrows with the trust region. It
 * does not widen past the initial steps, or fleeing from it would have no end. */
static const double MERIT_BERTH = 0.3;

typedef struct merit {
    const models *models;
    double penalty;
    double *weights; /* about the radius over each constraint's range, so units do not matter */
    double *margins; /* how far inside each inequality to aim */
    double *berths;  /* the part of that which is kept for fear of NaN beyond the limit */
    bool is_wary;    /* points have lately been unusable */
    double radius;   /* the trust region's, in coordinates */
    double before;   /* the wrongness at the centre */
    bool is_stuck;   /* far from the constraints, and the models know no way closer */
    int drift;       /* steps that added to it, since it was last halved */
} merit;

void merit_reserve(merit *self, const models *models, arena *memory);

/* For newly fitted models. An inequality without a tolerance gets this share of its scale for a
 * margin. `scratch` has room for 1 + m values. */
void merit_weigh(merit *self, double margin_share, double *scratch);

/* Here and below, `values` are those of f and of the constraints. */
double merit_wrongness(const merit *self, const double *values);

/* At the centre, by the models. */
double merit_level(const merit *self);

/* How much lower it is than at the centre. */
double merit_gain(const merit *self, const double *values);

/* Makes the penalty outweigh the multipliers, and the rise of f in a step to these values. */
void merit_set_penalty(merit *self, const double *multipliers, const double *values);

/* The share of the predicted gain that a step made. Noise is no failure. */
double merit_judge(merit *self, const double *predicted, const double *values);

#endif
