/* The shape Z of the trust region. It is a ball in the coordinates u, where x = base + Zu. */
#ifndef QNES_SHAPE_H
#define QNES_SHAPE_H

#include "ground/space.h"
#include "quadratic.h"

typedef struct shape {
    int dimension;
    double *base;
    double *factor;  /* Z */
    double *inverse; /* Z⁻¹ */
    double log_size; /* of the geometric mean of Z's singular values */
    double *change;  /* the symmetric matrix by which shape_adapt last multiplied Z */

    double *scratch, *product, *stretches, *work;
    int *pivots;
} shape;

void shape_reserve(shape *self, int dimension, arena *memory);

/* To be called once `factor` is filled in. False if that is singular. */
bool shape_begin(shape *self, const double *base);

/* Moves the base, scales Z by `radius`, and evens out this Hessian's curvatures as HE-ES does: a
 * rate of ½ does so fully. No unit step then moves a coordinate by much more than its `limit`.
 * False if Z is spoilt. */
bool shape_adapt(shape *self, const double *base, const double *hessian, double radius, double rate,
                 const double *limits);

/* Takes a quadratic about the new base from the coordinates before shape_adapt into these. */
void shape_carry(const shape *self, quadratic *q);

/* u = Z⁻¹(to − from) */
void shape_between(const shape *self, const double *from, const double *to, double *u);

/* to = from + length Zu */
void shape_move(const shape *self, const double *from, double length, const double *u, double *to);

/* The normal of one of the space's limits, in u. */
void shape_normal(const shape *self, const space *space, int limit, double *normal);

/* How far coordinate i can move in a step of length 1. */
static inline double shape_speed(const shape *self, int i)
{
    return matrix_row_norm(self->dimension, self->dimension, self->factor, i);
}

/* How much further a coordinate can move with the others than alone, on average. */
double shape_skew(const shape *self);

#endif
