/* nlopt_optimize: chooses between QN-ES and NLopt's own algorithms. */
#include <stdlib.h>

#include "adapter.h"

/* NLopt's names of global algorithms begin with G. */
static bool is_global(nlopt_algorithm algorithm)
{
    return nlopt_algorithm_to_string(algorithm)[0] == 'G';
}

/* AUGLAG and MLSL return the error of their local optimiser without its message. */
static nlopt_result run_builtin(nlopt_opt opt, double *x, double *value)
{
    const nlopt_result result = nlopt_optimize_builtin(opt, x, value);
    nlopt_opt local = opt->local_opt;
    if (local && local->qnes.local_error && !opt->errmsg) {
        opt->errmsg = local->qnes.local_error;
        local->qnes.local_error = NULL;
    }
    return result;
}

static nlopt_result dispatch(run_request *request, algorithm_set redirects)
{
    nlopt_opt opt = request->opt;
    request->redirected = nlopt_qnes_is_redirected(opt->algorithm, redirects);
    const bool wants_qnes = is_qnes(opt->algorithm) || request->redirected;
    if (!wants_qnes || opt->n == 0) /* without variables, NLopt evaluates once and returns */
        return run_builtin(opt, request->x, request->value);

    if (!request->x || !request->value || !opt->f)
        return nlopt_qnes_refuse(
            opt, NLOPT_INVALID_ARGS,
            "nlopt_optimize needs an objective, a start and room for the value");
    request->global = is_global(opt->algorithm);
    return nlopt_qnes_run(request);
}

nlopt_result nlopt_optimize(nlopt_opt opt, double *x, double *opt_f)
{
    if (!opt)
        return NLOPT_INVALID_ARGS;
    const double started = nlopt_qnes_seconds();

    algorithm_set redirects = 0;
    nlopt_result result = nlopt_qnes_read_redirects(opt, &redirects);
    const bool ran = result == KEEP_GOING;
    if (ran)
        result = dispatch(&(run_request){.opt = opt, .x = x, .value = opt_f}, redirects);

    nlopt_qnes_report(opt, nlopt_qnes_chain_is_redirected(opt, redirects),
                      ran && opt_f ? *opt_f : NAN, result, nlopt_qnes_seconds() - started);
    return result;
}

nlopt_result nlopt_qnes_optimize_local(nlopt_opt opt, double *x, double *value)
{
    algorithm_set redirects = 0;
    nlopt_result result = nlopt_qnes_read_redirects(opt, &redirects);
    if (result == KEEP_GOING)
        result =
            dispatch(&(run_request){.opt = opt, .x = x, .value = value, .local = true}, redirects);

    free(opt->qnes.local_error);
    opt->qnes.local_error = NULL;
    if (result < 0) {
        opt->qnes.local_error = opt->errmsg;
        opt->errmsg = NULL;
    }
    return result;
}
