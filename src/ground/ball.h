/* The least point of a quadratic within a ball (Moré and Sorensen, 1983). */
#ifndef QNES_BALL_H
#define QNES_BALL_H

#include "arena.h"

/* Room for the work. */
typedef struct ball {
    double *root, *curvatures, *axis, *work;
} ball;

void ball_reserve(ball *self, int dimension, arena *memory);

/* For any order n up to the dimension. The Hessian may be indefinite. The step is 0 if the numbers
 * are not finite. */
void ball_solve(ball *self, int n, const double *gradient, const double *hessian, double radius,
                double *step);

#endif
