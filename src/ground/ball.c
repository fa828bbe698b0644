#include "ball.h"

#include <stdbool.h>

#include <lapacke.h>

#include "vector.h"

/* The step may be this much longer than the radius before it is cut to fit. */
static const double SLACK = 1.01;
enum {
    MAX_ITERATIONS = 30
};

/* An indefinite Hessian is shifted past its lowest curvature by these shares of the problem's size,
 * and of the slope along that curvature's axis. */
static const double ROUNDING_MARGIN = 1e-12;
static const double SLOPE_MARGIN = 1e-3;

void ball_reserve(ball *self, int dimension, arena *memory)
{
    size_t d = (size_t)dimension;
    self->root = arena_doubles(memory, d * d);
    self->curvatures = arena_doubles(memory, d);
    self->axis = arena_doubles(memory, d);
    self->work = arena_doubles(memory, 3 * d);
}

static void solve_with_root(const ball *self, int n, enum CBLAS_TRANSPOSE transpose, double *x)
{
    cblas_dtrsv(CblasColMajor, CblasUpper, transpose, CblasNonUnit, n, self->root, n, x, 1);
}

/* step = −(H + shift I)⁻¹ g. False if that matrix is not positive definite. */
static bool shifted_step(ball *self, int n, const double *gradient, const double *hessian,
                         double shift, double *step)
{
    vector_copy(n * n, hessian, self->root);
    for (int i = 0; i < n; i++) {
        self->root[i * n + i] += shift;
        step[i] = -gradient[i];
    }
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, self->root, n) != 0)
        return false;
    solve_with_root(self, n, CblasTrans, step);
    solve_with_root(self, n, CblasNoTrans, step);
    return isfinite(vector_dot(n, step, step));
}

/* The least shift that makes the Hessian safely positive. Also sets the axis of least curvature. */
static double least_shift(ball *self, int n, const double *gradient, const double *hessian,
                          double radius)
{
    double size = vector_norm(n * n, hessian) + vector_norm(n, gradient) / radius;
    vector_copy(n * n, hessian, self->root);
    if (!isfinite(size) || LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', n, self->root, n,
                                              self->curvatures, self->work, 3 * n) != 0)
        return NAN;
    vector_copy(n, self->root, self->axis);
    double slope = fabs(vector_dot(n, self->axis, gradient));
    return larger(ROUNDING_MARGIN * size, SLOPE_MARGIN * slope / radius) - self->curvatures[0];
}

void ball_solve(ball *self, int n, const double *gradient, const double *hessian, double radius,
                double *step)
{
    double shift = 0;
    if (!shifted_step(self, n, gradient, hessian, shift, step)) {
        shift = least_shift(self, n, gradient, hessian, radius);
        if (!shifted_step(self, n, gradient, hessian, shift, step)) {
            vector_zero(n, step);
            return;
        }
        /* The hard case: no slope leads out along the negative curvature. */
        double along = vector_dot(n, step, self->axis);
        double room = radius * radius - vector_dot(n, step, step);
        if (self->curvatures[0] < 0 && room > 0)
            vector_add(n, step, copysign(sqrt(room + along * along), along) - along, self->axis,
                       step);
    }
    double length = vector_norm(n, step);
    for (int i = 0; i < MAX_ITERATIONS && length > SLACK * radius; i++) {
        vector_copy(n, step, self->work);
        solve_with_root(self, n, CblasTrans, self->work);
        shift += (length / radius - 1) * pow(length / vector_norm(n, self->work), 2);
        if (!shifted_step(self, n, gradient, hessian, shift, step))
            vector_zero(n, step);
        length = vector_norm(n, step);
    }
    if (length > radius)
        vector_scale(n, radius / length, step);
}
