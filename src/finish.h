/* The close of a run, after its search has ended. */
#ifndef QNES_FINISH_H
#define QNES_FINISH_H

#include "qnes.h"

void finish_begin(qnes_solver *solver, qnes_status verdict);

#endif
