/* QN-ES as the local optimiser of AUGLAG and MLSL. They end at a local run's first error, and
 * cannot rank NaN. AUGLAG_EQ takes it on trust that the inequalities hold. So a point that cannot
 * be evaluated, or that misses those, reaches them as the worst of values. */
#include <math.h>

#include "adapter.h"

/* AUGLAG starts again where a local run without a usable point left it, for ever if it has no
 * budget. This many tries see it through an objective that fails for a while. */
static const unsigned MOST_FRUITLESS_RUNS = 20;

typedef struct own_objective {
    nlopt_opt opt;
    nlopt_func f;
    void *data;
    double worst;
    uint64_t calls;
    bool has_been_infeasible;
} own_objective;

/* A local run answers for the points that it evaluates, and has no solver to show until it ends.
 * AUGLAG itself evaluates where that was, and, if it has equalities, first of all the start. */
static bool misses_inequalities(nlopt_opt outer, const double *x, bool is_first_call)
{
    nlopt_opt local = outer->force_stop_child;
    if (!local || local->m == 0)
        return false;
    if (is_first_call && outer->p > 0)
        return nlopt_qnes_violation_at(local, x, true) > 0;
    return qnes_infeasibility(local->qnes.solver, NULL) > 0;
}

static double rankable_objective(unsigned n, const double *x, double *gradient, void *data)
{
    own_objective *own = data;
    const double value = own->f(n, x, gradient, own->data);
    own->calls++;
    if (!isfinite(value))
        return own->worst;
    const bool is_infeasible = misses_inequalities(own->opt, x, own->calls == 1);
    own->has_been_infeasible |= is_infeasible;
    return is_infeasible ? own->worst : value;
}

static void restore(const own_objective *own)
{
    own->opt->f = own->f;
    own->opt->f_data = own->data;
}

nlopt_result nlopt_qnes_run_outer(nlopt_opt opt, double *x, double *value)
{
    __attribute__((cleanup(restore)))
    own_objective own = {.opt = opt,
                         .f = opt->f,
                         .data = opt->f_data,
                         .worst = opt->maximize ? -HUGE_VAL : HUGE_VAL};
    opt->f = rankable_objective;
    opt->f_data = &own;
    const nlopt_result result = nlopt_optimize_builtin(opt, x, value);
    if (result == NLOPT_FORCED_STOP)
        return nlopt_qnes_refuse(opt, result, "%s", nlopt_qnes_describe_forced_stop(opt));
    if (result > 0 && !isfinite(*value))
        return nlopt_qnes_refuse(opt, NLOPT_FAILURE, "%s ended at a point %s",
                                 nlopt_algorithm_to_string(opt->algorithm),
                                 own.has_been_infeasible ? "that does not meet the inequalities"
                                                         : "where the objective is not finite");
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
