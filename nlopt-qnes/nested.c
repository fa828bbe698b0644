/* QN-ES as the local optimiser of AUGLAG and MLSL. They end at a local run's first error, and
 * cannot rank NaN. So "cannot be evaluated" reaches them as the worst of values. */
#include <math.h>

#include "adapter.h"

/* AUGLAG starts again where a local run without a value left it, for ever if it has no budget.
 * This many tries see it through an objective that fails for a while. */
static const unsigned MOST_FRUITLESS_RUNS = 20;

typedef struct own_objective {
    nlopt_opt opt;
    nlopt_func f;
    void *data;
    double worst;
} own_objective;

static double rankable_objective(unsigned n, const double *x, double *gradient, void *data)
{
    const own_objective *own = data;
    const double value = own->f(n, x, gradient, own->data);
    return isfinite(value) ? value : own->worst;
}

static void restore(const own_objective *own)
{
    own->opt->f = own->f;
    own->opt->f_data = own->data;
}

nlopt_result nlopt_qnes_run_outer(nlopt_opt opt, double *x, double *value)
{
    __attribute__((cleanup(restore)))
    own_objective own = {opt, opt->f, opt->f_data, opt->maximize ? -HUGE_VAL : HUGE_VAL};
    opt->f = rankable_objective;
    opt->f_data = &own;
    const nlopt_result result = nlopt_optimize_builtin(opt, x, value);
    if (result == NLOPT_FORCED_STOP)
        return nlopt_qnes_refuse(opt, result, "%s", nlopt_qnes_describe_forced_stop(opt));
    if (result > 0 && !isfinite(*value))
        return nlopt_qnes_refuse(opt, NLOPT_FAILURE,
                                 "%s ended at a point where the objective is not finite",
                                 nlopt_algorithm_to_string(opt->algorithm));
    return result;
}

bool nlopt_qnes_outer_may_go_on(nlopt_opt local, const double *start)
{
    double checksum = 0; /* equal for the same start, and hardly ever for another */
    for (unsigned i = 0; i < local->n; i++)
        checksum += (i + 1) * start[i];
    if (checksum != local->qnes.fruitless_start)
        local->qnes.fruitless_runs = 0;
    local->qnes.fruitless_start = checksum;
    if (++local->qnes.fruitless_runs < MOST_FRUITLESS_RUNS)
        return true;
    local->qnes.fruitless_runs = 0;
    return false;
}
