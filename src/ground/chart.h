/* Coordinates u in which a trust region is a ball: x = base + Zu. */
#ifndef QNES_CHART_H
#define QNES_CHART_H

#include "fit.h"
#include "memory.h"

typedef struct chart {
    int dimension;
    double *base;
    double *factor;  /* Z */
    double *inverse; /* Z⁻¹ */
    double log_size; /* of the geometric mean of Z's singular values */
    double *change;  /* the symmetric matrix by which chart_reshape last multiplied Z */

    /* From chart_gather. */
    double *gathered; /* u, for each row of the memory */
    double *squares;  /* ‖u‖² */
    size_t *nearest;  /* the rows, the nearest first */

    double *scratch, *product, *stretches, *work;
    int *pivots;
} chart;

/* `rows` is the capacity of the memory that is gathered from. */
void chart_reserve(chart *self, int dimension, int rows, arena *memory);

/* A diagonal Z. */
void chart_begin(chart *self, const double *base, const double *steps);

/* Moves the base, scales Z by `radius`, and evens out this Hessian's curvatures as HE-ES does: a
 * rate of ½ does so fully. No unit step then moves a coordinate by much more than its `limit`.
 * False if Z is spoilt. */
bool chart_reshape(chart *self, const double *base, const double *hessian, double radius,
                   double rate, const double *limits);

/* Takes a quadratic about the new base from the chart before chart_reshape into this one. */
void chart_carry(chart *self, const quadratic *from, quadratic *to);

/* Sorts the memory's points by distance. Returns how many are near enough to compute with. */
int chart_gather(chart *self, const memory *memory);

/* u = Z⁻¹(to − from) */
void chart_between(const chart *self, const double *from, const double *to, double *u);

/* to = from + length Zu */
void chart_move(const chart *self, const double *from, double length, const double *u, double *to);

/* How far coordinate i can move in a step of length 1. */
static inline double chart_speed(const chart *self, int i)
{
    return matrix_row_norm(self->dimension, self->dimension, self->factor, i);
}

#endif
