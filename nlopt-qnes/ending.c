/* Result codes and messages. nlopt_set_errmsg is not used, as it aborts if memory runs out. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "adapter.h"

nlopt_result nlopt_qnes_refuse(nlopt_opt opt, nlopt_result result, const char *format, ...)
{
    qnes_error error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);

    nlopt_unset_errmsg(opt);
    opt->errmsg = strdup(error.message);
    return result;
}

nlopt_result nlopt_qnes_end(run_state *run, nlopt_result result, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(run->message->message, sizeof run->message->message, format, arguments);
    va_end(arguments);
    return result;
}

static nlopt_result end_infeasible(run_state *run)
{
    size_t worst = 0;
    const double violation = qnes_infeasibility(run->solver, &worst);
    const size_t inequalities = nlopt_qnes_count_inequalities(run->request.opt);
    const char *kind = worst < inequalities ? "inequality" : "equality";
    const unsigned index = (unsigned)(worst < inequalities ? worst : worst - inequalities);
    if (isinf(violation))
        return nlopt_qnes_end(run, NLOPT_FAILURE,
                              "no feasible point was found: %s constraint %u (counting from 0) "
                              "was not finite where the objective was",
                              kind, index);
    return nlopt_qnes_end(run, NLOPT_FAILURE,
                          "no feasible point was found: at the least infeasible one, %s "
                          "constraint %u (counting from 0) is violated by %g",
                          kind, index, violation);
}

nlopt_result nlopt_qnes_end_with_status(run_state *run, qnes_status status)
{
    if (status == QNES_INFEASIBLE ||
        (status == QNES_NOT_EVALUABLE && qnes_infeasibility(run->solver, NULL) > 0))
        return end_infeasible(run);
    return nlopt_qnes_end(run, nlopt_qnes_result_of(status), "%s", qnes_describe(status));
}

/* Time that runs out is a success only if there is an answer. */
nlopt_result nlopt_qnes_end_by_rule(run_state *run, nlopt_result rule)
{
    switch (rule) {
    case NLOPT_FORCED_STOP:
        return nlopt_qnes_end(run, rule, "%s", nlopt_qnes_describe_forced_stop(run->request.opt));
    case NLOPT_STOPVAL_REACHED:
        return nlopt_qnes_end_with_status(run, QNES_STOPVAL_REACHED);
    case NLOPT_MAXTIME_REACHED:
        if (!isfinite(qnes_best_value(run->solver)))
            return nlopt_qnes_end_with_status(run, QNES_NOT_EVALUABLE);
        if (qnes_infeasibility(run->solver, NULL) > 0)
            return end_infeasible(run);
        return nlopt_qnes_end(run, rule, "maxtime was reached");
    default:
        return rule; /* the journal has left its message */
    }
}

/* The bindings of C++ and Python force a stop when a callback fails, and show this as the cause. */
const char *nlopt_qnes_describe_forced_stop(nlopt_opt opt)
{
    if (!opt->munge_on_destroy)
        return "nlopt_force_stop was called";
    return "a callback forced a stop, raised an exception, or returned a type that the binding "
           "does not take (in Python, return a plain float)";
}

/* A negative result raises an exception in C++ and Python, and aborts AUGLAG and MLSL. So every
 * ending that has an answer is a success, also that at the limit of precision. */
nlopt_result nlopt_qnes_result_of(qnes_status status)
{
    switch (status) {
    case QNES_OK:
        return KEEP_GOING;
    case QNES_STOPVAL_REACHED:
        return NLOPT_STOPVAL_REACHED;
    case QNES_FTOL_REACHED:
        return NLOPT_FTOL_REACHED;
    case QNES_XTOL_REACHED:
        return NLOPT_XTOL_REACHED;
    case QNES_MAXEVAL_REACHED:
        return NLOPT_MAXEVAL_REACHED;
    case QNES_INVALID_ARGS:
    case QNES_TOO_LARGE:
        return NLOPT_INVALID_ARGS;
    case QNES_OUT_OF_MEMORY:
        return NLOPT_OUT_OF_MEMORY;
    case QNES_UNBOUNDED:
        return NLOPT_ROUNDOFF_LIMITED;
    default:
        return status > 0 ? NLOPT_SUCCESS : NLOPT_FAILURE;
    }
}
