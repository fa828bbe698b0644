/* A least-squares fit by its residuals: an enzyme's rate against the concentration of its
 * substrate, by the law of Michaelis and Menten. The program works with NLOPT_LN_BOBYQA too. */
#include <stdio.h>

#include <nlopt_qnes.h>

enum {
    MOST,
    HALF,
    POINTS = 7
};

/* Made-up measurements. */
static const double SUBSTRATE[POINTS] = {0.05, 0.1, 0.25, 0.5, 1, 2, 4};
static const double RATE[POINTS] = {0.04, 0.06, 0.13, 0.19, 0.27, 0.31, 0.36};

static void misfit(unsigned m, double *r, unsigned n, const double *x, double *gradient, void *data)
{
    (void)n, (void)gradient, (void)data;
    for (unsigned i = 0; i < m; i++)
        r[i] = RATE[i] - x[MOST] * SUBSTRATE[i] / (x[HALF] + SUBSTRATE[i]);
}

int main(void)
{
    nlopt_opt opt = nlopt_create(NLOPT_LN_QNES, 2);
    nlopt_qnes_set_residuals(opt, POINTS, misfit, NULL);
    nlopt_set_xtol_rel(opt, 1e-7);

    double x[] = {0.9, 0.2}, squares;
    const nlopt_result result = nlopt_optimize(opt, x, &squares);
    printf("most %.4f, half at %.4f after %d evaluations\n", x[MOST], x[HALF],
           nlopt_get_numevals(opt));
    nlopt_destroy(opt);
    return result < 0;
}
