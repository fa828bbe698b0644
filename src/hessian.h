/* The inverse Hessian for the user: qnes_inverse_hessian, and the surveys that refine it. */
#ifndef QNES_HESSIAN_H
#define QNES_HESSIAN_H

#include "qnes.h"

/* Surveys at the leader, and then ends the run with its verdict. */
void hessian_begin_refinement(qnes_solver *solver);

#endif
