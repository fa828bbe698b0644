/* The Jacobian of the residuals, by forward differences. It tests the ending of a search on
 * residuals, and gives the user their covariance. */
#ifndef QNES_JACOBIAN_H
#define QNES_JACOBIAN_H

#include "batch.h"

typedef struct jacobian {
    const space *space;
    int residuals;
    double *point;
    double noise;  /* the norm of the residuals' noise there, once it has shown */
    double *moves; /* of each coordinate's sample; 0 once it has its column */
    int rounds;    /* of samples; one that fails is tried on the other side */
    bool is_measured;
    bool is_rough; /* noise spoils a column */
    double *columns;
} jacobian;

void jacobian_reserve(jacobian *self, const space *space, int residuals, arena *memory);

void jacobian_begin(jacobian *self, const double *point);
void jacobian_propose(const jacobian *self, batch *batch);

/* `residuals` are those at its point. True once no samples are left to take. */
bool jacobian_absorb(jacobian *self, const batch *batch, const double *residuals);

/* Whether the move from x is too short to change a Jacobian. */
bool jacobian_is_steady(const jacobian *self, const double *x, const double *to);

static inline bool jacobian_holds_at(const jacobian *self, const double *x)
{
    return self->is_measured && jacobian_is_steady(self, self->point, x);
}

#endif
