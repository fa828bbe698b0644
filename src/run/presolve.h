/* Takes the declared linear constraints out of the problem. Each equality makes one variable depend
 * on the others. The inequalities, and the bounds of those variables, become rows of the space. The
 * searches then see only the other constraints, and each point is completed here before it is
 * handed out. All is in the user's units. */
#ifndef QNES_PRESOLVE_H
#define QNES_PRESOLVE_H

#include "polytope.h"

typedef struct presolve {
    void *memory; /* NULL if nothing is declared */
    size_t bytes;
    qnes_settings inner; /* the problem that is left */
    int *kept;           /* the user's index of each of its constraints */
    polytope polytope;

    /* A row for each declared constraint, of n coefficients and a constant. It gives that
     * constraint's value or, if it has one, its dependent variable. The latter's column then stands
     * for the constraint's value, which is 0 (Stiefel's exchange method). */
    double *tableau;
    int *dependent; /* for each row, or −1 */
    bool *is_dependent;
    int rows; /* those that limit the space */
    double *start, *interior, *lower, *upper, *tolerances, *scratch;
} presolve;

/* On an error nothing is left to close. */
qnes_status presolve_open(presolve *self, const qnes_settings *settings, qnes_error *error);
void presolve_close(presolve *self);

/* Fills in the space's rows, after space_init. */
void presolve_limit(const presolve *self, space *space);

static inline double *presolve_row(const presolve *self, int i)
{
    return matrix_column(self->tableau, self->polytope.n + 1, i);
}

static inline int presolve_user_index(const presolve *self, int inner)
{
    return self->memory ? self->kept[inner] : inner;
}

/* Sets the dependent variables of a point, or, without the constants, of a direction. */
void presolve_substitute(const presolve *self, double *vector, bool is_point);

/* The same for a point to hand out. One outside the declared constraints is mirrored into them. */
void presolve_complete(presolve *self, double *point);

/* Turns the forces on the space's rows into one for each row of the tableau. */
void presolve_forces(const presolve *self, const space *space, const double *limit_forces,
                     double *forces);

#endif
