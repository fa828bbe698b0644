/* The smallest program: it differs from one for BOBYQA in a single word. */
#include <math.h>
#include <stdio.h>

#include <nlopt.h>

static double rosenbrock(unsigned n, const double *x, double *gradient, void *data)
{
    (void)n, (void)gradient, (void)data;
    return 100 * pow(x[1] - x[0] * x[0], 2) + pow(1 - x[0], 2);
}

int main(void)
{
    nlopt_opt opt = nlopt_create(NLOPT_LN_QNES, 2);
    nlopt_set_min_objective(opt, rosenbrock, NULL);
    nlopt_set_xtol_rel(opt, 1e-8);

    double x[] = {-1.2, 1}, value;
    const nlopt_result result = nlopt_optimize(opt, x, &value);
    printf("minimum at (%.5f, %.5f) after %d evaluations: %s\n", x[0], x[1],
           nlopt_get_numevals(opt), nlopt_get_errmsg(opt));
    nlopt_destroy(opt);
    return result < 0;
}
