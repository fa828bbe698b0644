/* A maximum-likelihood fit as one would run it if each evaluation took minutes: on four threads,
 * with progress, standard errors and a journal. Interrupt it and start it again to resume.
 *
 *     expensive [JOURNAL.csv] */
#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>

#include <nlopt_qnes.h>

enum {
    MEAN,
    DEVIATION,
    N
};

static const double SAMPLE[] = {2, 4, 4, 4, 5, 5, 7, 9};

/* Shares nothing but an atomic count, so it is thread-safe. */
static double log_likelihood(unsigned n, const double *x, double *gradient, void *calls)
{
    (void)n, (void)gradient;
    ++*(atomic_int *)calls;
    double sum = 0;
    for (size_t i = 0; i < sizeof SAMPLE / sizeof *SAMPLE; i++)
        sum -= log(x[DEVIATION]) + pow((SAMPLE[i] - x[MEAN]) / x[DEVIATION], 2) / 2;
    return sum;
}

static void print_progress(const nlopt_qnes_progress *progress, void *data)
{
    (void)data;
    printf("%5" PRIu64 "  %-10s  %.12g\n", progress->evaluations, progress->phase,
           progress->best_value);
}

/* The covariance of the estimate is the negative of the log-likelihood's inverse Hessian. */
static void print_estimate(nlopt_opt opt, const double *x)
{
    double inverse[N][N];
    qnes_hessian_quality quality;
    nlopt_qnes_get_inverse_hessian(opt, *inverse, &quality);
    if (quality == QNES_HESSIAN_REFINED)
        printf("mean %.3f +- %.3f, deviation %.3f +- %.3f\n", x[MEAN], sqrt(-inverse[MEAN][MEAN]),
               x[DEVIATION], sqrt(-inverse[DEVIATION][DEVIATION]));
    else
        printf("mean %.3f, deviation %.3f, errors unknown\n", x[MEAN], x[DEVIATION]);
}

int main(int argc, char **argv)
{
    atomic_int calls = 0;
    nlopt_opt opt = nlopt_create(NLOPT_LN_QNES, N);
    nlopt_set_max_objective(opt, log_likelihood, &calls);
    nlopt_set_lower_bound(opt, DEVIATION, 0);
    nlopt_set_xtol_rel(opt, 1e-6);
    nlopt_set_param(opt, "qnes_threads", 4);
    nlopt_set_param(opt, "qnes_refine_hessian", 1);
    nlopt_qnes_set_progress(opt, print_progress, NULL);
    nlopt_qnes_set_journal(opt, argc > 1 ? argv[1] : NULL);

    double x[N] = {1, 1}, value;
    const nlopt_result result = nlopt_optimize(opt, x, &value);
    puts(nlopt_get_errmsg(opt));
    if (result > 0)
        print_estimate(opt, x);
    printf("calls of the objective: %d\n", (int)calls);
    nlopt_destroy(opt);
    return result < 0;
}
