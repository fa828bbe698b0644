/* The model search's side of the stopping test. The model, its doubts included, must foresee the
 * ending, and the Lagrangian must then rise as it says wherever it could hide a way down. */
#ifndef QNES_CONVERGENCE_H
#define QNES_CONVERGENCE_H

#include "geometry.h"

typedef struct convergence {
    geometry *geometry;
    double gain;        /* that is left, with the doubt; set by convergence_foresee */
    double *distances;  /* the same for each coordinate's way */
    double quiet_noise; /* set by the search: noise that is no worse than rounding */
    double *point;

    /* The test's points: off these rows of the step, then along the axes of curvature. */
    int lifts, checks;
    int *lifted;

} convergence;

typedef enum convergence_result {
    CONVERGENCE_FAILED,
    CONVERGENCE_WEAK,  /* there is no way down, but f is flat or kinked in some direction */
    CONVERGENCE_STRICT /* f is a bowl, and the model's Hessian is right in scale */
} convergence_result;

void convergence_reserve(convergence *self, geometry *geometry, arena *memory);

/* The ending that holds if the planned step is all that is left to do, or QNES_OK. */
qnes_status convergence_glimpse(convergence *self);

/* The same with the model's doubts, which takes longer. It analyses the geometry. */
qnes_status convergence_foresee(convergence *self);

/* After convergence_foresee has given an ending. `was_rough` if f may have had jumps on the way. */
void convergence_propose(convergence *self, bool was_rough, batch *batch);
convergence_result convergence_judge(convergence *self, const batch *batch);

#endif
