/* The Jacobian of the residuals at the best point, by forward differences. */
#ifndef QNES_JACOBIAN_H
#define QNES_JACOBIAN_H

#include "ground/batch.h"

typedef struct jacobian {
    const space *space;
    int residuals;
    bool is_measured;
    double *point;
    const double *centre; /* the residuals there */
    double *columns;
} jacobian;

void jacobian_reserve(jacobian *self, const space *space, int residuals, arena *memory);
void jacobian_begin(jacobian *self, const double *point, const double *residuals);
void jacobian_propose(const jacobian *self, batch *batch);
void jacobian_absorb(jacobian *self, const batch *batch, const double *rows);
qnes_hessian_quality jacobian_write(const jacobian *self, double *matrix);

#endif
