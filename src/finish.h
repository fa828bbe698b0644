/* The close of a run, after its search has ended: coordinates that stopped just short of a bound
 * are tried on it, and the Hessian is refined if the user asked for that. */
#ifndef QNES_FINISH_H
#define QNES_FINISH_H

#include "qnes.h"

typedef struct finish {
    int surveys; /* made to refine the Hessian */
    qnes_hessian_quality quality;
} finish;

void finish_begin(qnes_solver *solver, qnes_status verdict);

#endif
