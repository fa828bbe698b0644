/* nlopt_optimize: chooses between QN-ES and NLopt's own algorithms. */
#include <stdlib.h>

#include "adapter.h"

/* NLopt's names of global algorithms begin with G. */
static bool is_global(nlopt_algorithm algorithm)
{
    return nlopt_algorithm_to_string(algorithm)[0] == 'G';
}

/* AUGLAG and MLSL return the error of their local optimiser without its message. */
static nlopt_result run_builtin(nlopt_opt opt, double *x, double *value, qnes_role role)
{
    const nlopt_result result = role.inner && opt->f ? nlopt_qnes_run_outer(opt, x, value)
                                                     : nlopt_optimize_builtin(opt, x, value);
    nlopt_opt local = opt->local_opt;
    if (local && local->qnes.local_error && !opt->errmsg) {
        opt->errmsg = local->qnes.local_error;
        local->qnes.local_error = NULL;
    }
    return result;
}

/* NLopt evaluates the objective once, but would not look at the constraints. */
static nlopt_result run_without_variables(nlopt_opt opt, double *x, double *value)
{
    const nlopt_result result = nlopt_optimize_builtin(opt, x, value);
    const double violation = result > 0 ? nlopt_qnes_violation_at(opt, x, true) : 0;
    if (violation == 0)
        return result;
    return nlopt_qnes_refuse(opt, NLOPT_FAILURE,
                             "there are no variables, and a constraint is violated by %g",
                             violation);
}

static nlopt_result dispatch(run_request *request, qnes_role role)
{
    nlopt_opt opt = request->opt;
    if (!role.runs || role.inner)
        return run_builtin(opt, request->x, request->value, role);
    if (opt->n == 0)
        return run_without_variables(opt, request->x, request->value);
    if (!request->x || !request->value || !opt->f)
        return nlopt_qnes_refuse(
            opt, NLOPT_INVALID_ARGS,
            "nlopt_optimize needs an objective, a start and room for the value");
    request->redirected = role.redirected;
    request->global = is_global(opt->algorithm);
    return nlopt_qnes_run(request);
}

nlopt_result nlopt_optimize(nlopt_opt opt, double *x, double *opt_f)
{
    if (!opt)
        return NLOPT_INVALID_ARGS;
    algorithm_set redirects = 0;
    nlopt_result result = nlopt_qnes_read_redirects(opt, &redirects);
    const qnes_role role = nlopt_qnes_role(opt, redirects);
    const call_report call = nlopt_qnes_report_beginning(opt, role);

    const bool ran = result == KEEP_GOING;
    if (ran)
        result = dispatch(&(run_request){.opt = opt, .x = x, .value = opt_f}, role);
    nlopt_qnes_report_end(&call, x, ran && opt_f ? *opt_f : NAN, result);
    return result;
}

nlopt_result nlopt_qnes_optimize_local(nlopt_opt opt, double *x, double *value)
{
    algorithm_set redirects = 0;
    nlopt_result result = nlopt_qnes_read_redirects(opt, &redirects);
    if (result == KEEP_GOING)
        result = dispatch(&(run_request){.opt = opt, .x = x, .value = value, .local = true},
                          nlopt_qnes_role(opt, redirects));

    free(opt->qnes.local_error);
    opt->qnes.local_error = NULL;
    if (result < 0) {
        opt->qnes.local_error = opt->errmsg;
        opt->errmsg = NULL;
    }
    return result;
}
