/* The least point of a quadratic within a ball and between pairs of planes, by active sets. The
 * rows may be redundant, and far more than the dimension. */
#ifndef QNES_REGION_H
#define QNES_REGION_H

#include <stdbool.h>

#include "ball.h"

/* low ≤ normal·u ≤ high */
typedef struct region_row {
    int name;         /* the caller's */
    double length;    /* of the normal as it was given; the one that is kept has length 1 */
    double low, high; /* for that one */
    int side;         /* 1 or −1 while u is held at the high or the low limit, else 0 */
    bool is_pinned;   /* it was let go without any gain, so it is not let go again */
    double force;     /* its multiplier, for the normal as it was given */
} region_row;

typedef struct region {
    int dimension;
    int count;
    region_row *rows;
    double *normals;

    int held;         /* rows, whose normals are independent */
    int *order;       /* their indices */
    double *basis;    /* orthogonal; its first `held` columns span those normals */
    double *triangle; /* the normals in that basis */

    ball ball;
    double *move, *slope, *reduced, *product, *hessian;
} region;

void region_reserve(region *self, int dimension, int capacity, arena *memory);

static inline void region_clear(region *self)
{
    self->count = 0;
}

/* Leaves out a row that cannot be met within the unit ball. The normal's entries lie `stride`
 * apart. */
void region_add(region *self, int name, const double *normal, int stride, double low, double high);

/* From a `u` that is within the rows and the radius, which is at most 1. Sets the sides and forces.
 */
void region_solve(region *self, const double *gradient, const double *hessian, double radius,
                  double *u);

/* Sets the forces that balance this quadratic's slope at u, less what the ball's rim takes. */
void region_balance(region *self, const double *gradient, const double *hessian, double radius,
                    const double *u);

/* Makes the basis anew, for the rows that still have a side. */
void region_rebuild(region *self);

/* Writes FᵀHF, where F is the basis's last d − held columns. */
void region_reduce(region *self, const double *hessian, double *reduced);

#endif
