/* What the model search must show before it ends. The model, its doubts included, must foresee the
 * ending, and f must then rise as it says wherever it could hide a way down. */
#ifndef QNES_PROOF_H
#define QNES_PROOF_H

#include "ground/search.h"
#include "plan.h"

typedef struct proof {
    const tolerance *tolerance;
    plan *plan;
    double gain;       /* that is left, with the doubt; set by proof_foresee */
    double *distances; /* the same for each coordinate's way */
    double *point;
    int checks; /* of the batch's points, those along the axes of curvature */
} proof;

typedef enum proof_result {
    PROOF_FAILED,
    PROOF_WEAK,  /* there is no way down, but f is flat or kinked in some direction */
    PROOF_STRICT /* f is a bowl, and the model's Hessian is right in scale */
} proof_result;

void proof_reserve(proof *self, const tolerance *tolerance, plan *plan, arena *memory);

/* The ending that holds if the planned step is all that is left to do, or QNES_OK. */
qnes_status proof_glimpse(proof *self);

/* The same with the model's doubts, which takes longer. It analyses the plan. */
qnes_status proof_foresee(proof *self);

/* After proof_foresee has given an ending. `was_rough` if f may have had jumps on the way. */
void proof_propose(proof *self, bool was_rough, batch *batch);
proof_result proof_judge(proof *self, const batch *batch);

#endif
