/* The functions of Glasmachers (2025) that shapes.h lacks, and the setting of its experiments. */
#ifndef ENGINE_FUNCTIONS_H
#define ENGINE_FUNCTIONS_H

#include "shapes.h"

shape_function discus; /* both of condition 1e6 */
shape_function cigar;
shape_function precise_rosenbrock; /* the paper's form, which keeps its digits near the minimum */
shape_function log_sphere;         /* has no minimum */
shape_function different_powers;
shape_function rastrigin; /* a local minimum near every point of whole numbers */

/* The same problem rotated, with a standard normal start and an initial step of 1. A start below
 * its bound is mirrored at 0, and one above its bound is moved onto it. */
problem randomised(problem task, unsigned seed);

#endif
