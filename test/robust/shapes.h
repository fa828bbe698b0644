/* The shapes and domains of the test problems. Unless its line says otherwise, a shape has its
 * minimum, 0, at y = 0. */
#ifndef ROBUST_SHAPES_H
#define ROBUST_SHAPES_H

#include "problem.h"

shape_function sphere;
shape_function ellipsoid; /* condition 1e6 */
shape_function rosenbrock;
shape_function quartic;   /* the Hessian vanishes at the minimum */
shape_function soft_cone; /* quadratic near the minimum, linear far from it */
shape_function one_norm;
shape_function max_norm;
shape_function sharp_ridge; /* gentle along the first axis, a steep cone across it */
shape_function flat_bottom; /* 0 in the whole unit ball */
shape_function constant;

shape_function log_barrier;  /* sum (y - ln y): minimum n at y = 1 */
shape_function saddle;       /* a saddle at 0 that only the last axis descends: minimum -1/4 */
shape_function cross_saddle; /* a saddle at 0 that no axis descends: minimum -1/8 */
shape_function summit;       /* a maximum at 0: minimum -n/4 */
shape_function two_basins;   /* minima near y[0] = 1 and, lower, at y[0] = -1, where it is 0 */

/* These need bounds or a domain to have a minimum. */
shape_function ramp;      /* y[0] plus the squares of the rest */
shape_function root_ramp; /* the same with the square root of y[0] */
shape_function uphill;    /* sum y */
shape_function downhill;  /* -sum y */
shape_function dome;      /* -sum y^2 */

domain_function before_wall; /* y[0] >= -1/2 */
domain_function half_space;  /* y[0] >= 0 */
domain_function orthant;     /* all y >= 0 */
domain_function unit_ball;
domain_function corridor; /* |y[0]| <= 1/100 */
domain_function nowhere;

#endif
