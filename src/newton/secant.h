/* BFGS in product form, with conjugate columns (after Powell 1987 and Coope 1989). The update is
 * split around the frame, and each half costs O(d²). */
#ifndef QNES_SECANT_H
#define QNES_SECANT_H

#include <stdbool.h>

#include "model.h"

/* Before the frame: turns the free columns so that the step lies along the first. The directions
 * of earlier steps move down by one. */
void secant_align(model *model);

#endif
