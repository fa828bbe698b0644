/* The problem of NLopt's tutorial: the least sqrt(y) above two cubic curves. They cross at
 * (1/3, 8/27). The program differs from one for COBYLA in a single word. */
#include <math.h>
#include <stdio.h>

#include <nlopt.h>

typedef struct cubic {
    double slope, offset;
} cubic;

static double root_of_height(unsigned n, const double *x, double *gradient, void *data)
{
    (void)n, (void)gradient, (void)data;
    return sqrt(x[1]);
}

static double depth_below(unsigned n, const double *x, double *gradient, void *data)
{
    (void)n, (void)gradient;
    const cubic *curve = data;
    return pow(curve->slope * x[0] + curve->offset, 3) - x[1];
}

int main(void)
{
    cubic rising = {2, 0}, falling = {-1, 1};
    nlopt_opt opt = nlopt_create(NLOPT_LN_QNES, 2);
    nlopt_set_min_objective(opt, root_of_height, NULL);
    nlopt_set_lower_bound(opt, 1, 0);
    nlopt_add_inequality_constraint(opt, depth_below, &rising, 1e-8);
    nlopt_add_inequality_constraint(opt, depth_below, &falling, 1e-8);
    nlopt_set_xtol_rel(opt, 1e-6);

    double x[] = {1.234, 5.678}, value;
    const nlopt_result result = nlopt_optimize(opt, x, &value);
    printf("minimum %.5f at (%.5f, %.5f) after %d evaluations: %s\n", value, x[0], x[1],
           nlopt_get_numevals(opt), nlopt_get_errmsg(opt));
    nlopt_destroy(opt);
    return result < 0;
}
