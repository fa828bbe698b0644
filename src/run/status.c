#include "status.h"

#include <stdarg.h>
#include <stdio.h>

qnes_status status_fail(qnes_error *error, qnes_status status, const char *format, ...)
{
    if (error) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
    return status;
}

const char *qnes_describe(qnes_status status)
{
    switch (status) {
    case QNES_OK:
        return "the search goes on";
    case QNES_STOPVAL_REACHED:
        return "a value reached stopval";
    case QNES_FTOL_REACHED:
        return "converged: no step improves the value by more than ftol";
    case QNES_XTOL_REACHED:
        return "converged: the minimum is located to within xtol";
    case QNES_MAXEVAL_REACHED:
        return "maxeval evaluations were spent";
    case QNES_PRECISION_REACHED:
        return "converged to machine precision";
    case QNES_FLAT:
        return "the objective is flat: every point tried has the same value";
    case QNES_STAGNATED:
        return "no further progress can be made: noise or roughness hides it, or restarts have "
               "stopped paying";
    case QNES_INVALID_ARGS:
        return "an argument is not valid";
    case QNES_OUT_OF_MEMORY:
        return "out of memory";
    case QNES_TOO_LARGE:
        return "the problem is past the limit on n, the population, the constraints or the "
               "residuals";
    case QNES_WRONG_ORDER:
        return "ask and tell must take turns";
    case QNES_NOT_EVALUABLE:
        return "the objective was not finite at any point tried";
    case QNES_UNBOUNDED:
        return "the objective keeps falling as x or the value leaves all bounds: it seems "
               "unbounded";
    case QNES_INFEASIBLE:
        return "no point was found that meets the constraints";
    case QNES_JOURNAL_ERROR:
        return "the journal cannot be used";
    }
    return "unknown status";
}
