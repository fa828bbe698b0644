/* A batch objective, for a program that shares the points out by itself. */
#include <stdio.h>

#include <nlopt_qnes.h>

static double simulate(const double *x)
{
    return cosh(x[0] - 1) + cosh(x[0] + x[1] - 3);
}

static void evaluate(unsigned count, unsigned n, const double *points, double *values, void *data)
{
    (void)data;
    for (size_t i = 0; i < count; i++)
        values[i] = simulate(points + i * n);
}

int main(void)
{
    nlopt_opt opt = nlopt_create(NLOPT_LN_QNES, 2);
    nlopt_qnes_set_min_batch_objective(opt, evaluate, NULL, 16); /* 16 points can run at once */
    nlopt_set_xtol_rel(opt, 1e-6);

    double x[] = {0, 0}, value;
    const nlopt_result result = nlopt_optimize(opt, x, &value);
    printf("minimum at (%.4f, %.4f): %s\n", x[0], x[1], nlopt_get_errmsg(opt));
    nlopt_destroy(opt);
    return result < 0;
}
