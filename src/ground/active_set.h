/* Quadratic programs between pairs of planes, by active sets. The rows may be redundant, and far
 * more than the dimension. */
#ifndef QNES_ACTIVE_SET_H
#define QNES_ACTIVE_SET_H

#include <stdbool.h>

#include "ball.h"
#include "vector.h"

/* low ≤ normal·u ≤ high */
typedef struct active_row {
    int name;         /* the caller's */
    double length;    /* of the normal as it was given; the one that is kept has length 1 */
    double low, high; /* for that one */
    int side;         /* 1 or −1 while u is held at the high or the low limit, else 0 */
    bool is_pinned;   /* it was let go without any gain, so it is not let go again */
    double force;     /* its multiplier, for the normal as it was given */
} active_row;

typedef struct active_set {
    int dimension;
    int count;
    double reach; /* no u is longer */
    active_row *rows;
    double *normals;

    int held;         /* rows, whose normals are independent */
    int *order;       /* their indices */
    double *basis;    /* orthogonal; its first `held` columns span those normals */
    double *triangle; /* the normals in that basis */

    ball ball;
    double *move, *slope, *reduced, *product, *hessian;
} active_set;

void active_set_reserve(active_set *self, int dimension, int capacity, arena *memory);

static inline void active_set_clear(active_set *self, double reach)
{
    self->count = 0;
    self->reach = reach;
}

/* Leaves out a row that is out of reach. */
void active_set_add(active_set *self, int name, const double *normal, double low, double high);

static inline double *active_set_normal(const active_set *self, int row)
{
    return matrix_column(self->normals, self->dimension, row);
}

/* The face is what the held rows leave free: so many orthonormal columns. */
static inline int active_set_free(const active_set *self)
{
    return self->dimension - self->held;
}

static inline double *active_set_face(const active_set *self)
{
    return matrix_column(self->basis, self->dimension, self->held);
}

/* The least point of a quadratic within the rows and a ball, from a `u` that is within both. Sets
 * the sides and forces. */
void active_set_minimise(active_set *self, const double *gradient, const double *hessian,
                         double radius, double *u);

/* The shortest u that misses no row by more than `slack` (Goldfarb and Idnani, 1983). If there is
 * none it returns false, and the rows that contradict each other are those with a force. */
bool active_set_project(active_set *self, double slack, double *u);

/* Sets the forces that balance this slope at u, less what the ball's rim takes. */
void active_set_balance(active_set *self, const double *slope, double radius, const double *u);

/* Makes the basis anew, for the rows that still have a side. */
void active_set_rebuild(active_set *self);

/* The shortest move that raises the k-th held row by 1, and changes no other held one. */
void active_set_edge(const active_set *self, int k, double *move);

/* Writes FᵀHF, for the face F. */
void active_set_reduce(active_set *self, const double *hessian, double *reduced);

#endif
