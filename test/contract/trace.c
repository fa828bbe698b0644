/* Prints each point that NLopt's own algorithms evaluate. It is built on the fork and on the
 * unpatched NLopt, and both must print the same. */
#include <math.h>
#include <stdio.h>

#include <nlopt.h>

enum {
    N = 4
};

static double printing_objective(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    double sum = 0;
    for (unsigned i = 0; i < n; i++) {
        printf("%a ", x[i]);
        sum += pow(x[i] - 1, 2) + 10 * pow(x[i] - pow(x[(i + 1) % n], 2), 2);
    }
    putchar('\n');
    return *(const double *)data * sum;
}

/* The second kind of run maximises, and has a fixed variable. */
static void trace(nlopt_algorithm algorithm, int second_kind)
{
    nlopt_opt opt = nlopt_create(algorithm, N), local = nlopt_create(NLOPT_LN_BOBYQA, N);
    double sign = second_kind ? -1 : 1, x[N] = {-1.2, 1, 0.5, 0}, value;
    (second_kind ? nlopt_set_max_objective : nlopt_set_min_objective)(opt, printing_objective,
                                                                      &sign);
    nlopt_set_lower_bounds(opt, (double[]){-3, -3, -3, second_kind ? 0 : -3});
    nlopt_set_upper_bounds(opt, (double[]){3, 3, 3, second_kind ? 0 : 3});
    nlopt_set_maxeval(opt, 300);
    nlopt_set_xtol_rel(opt, 1e-6);
    nlopt_set_xtol_rel(local, 1e-3);
    nlopt_set_local_optimizer(opt, local);

    const nlopt_result result = nlopt_optimize(opt, x, &value);
    printf("%s: result %d, value %a after %d\n", nlopt_algorithm_to_string(algorithm), result,
           value, nlopt_get_numevals(opt));
    nlopt_destroy(local);
    nlopt_destroy(opt);
}

int main(void)
{
    const nlopt_algorithm algorithms[] = {NLOPT_LN_NEWUOA, NLOPT_LN_NEWUOA_BOUND, NLOPT_LN_BOBYQA,
                                          NLOPT_LN_COBYLA, NLOPT_LN_SBPLX,        NLOPT_GN_CRS2_LM,
                                          NLOPT_GN_ISRES,  NLOPT_G_MLSL,          NLOPT_AUGLAG};
    nlopt_srand(1);
    for (size_t i = 0; i < sizeof algorithms / sizeof *algorithms; i++)
        for (int second_kind = 0; second_kind <= 1; second_kind++)
            trace(algorithms[i], second_kind);
    return 0;
}
