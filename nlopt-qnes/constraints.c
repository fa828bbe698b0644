/* An nlopt_opt's constraints, scalar and vector, as the engine has them: one row of numbers, with
 * the inequalities first. */
#include <stdlib.h>
#include <string.h>

#include "adapter.h"

static size_t count_numbers(unsigned count, const nlopt_constraint *constraints)
{
    size_t numbers = 0;
    for (unsigned i = 0; i < count; i++)
        numbers += constraints[i].m;
    return numbers;
}

size_t nlopt_qnes_count_inequalities(nlopt_opt opt)
{
    return count_numbers(opt->m, opt->fc);
}

size_t nlopt_qnes_count_constraints(nlopt_opt opt)
{
    return count_numbers(opt->m, opt->fc) + count_numbers(opt->p, opt->h);
}

const nlopt_constraint *nlopt_qnes_constraint(nlopt_opt opt, unsigned index)
{
    if (index < opt->m)
        return &opt->fc[index];
    return index - opt->m < opt->p ? &opt->h[index - opt->m] : NULL;
}

void nlopt_qnes_get_tolerances(nlopt_opt opt, double *row)
{
    const nlopt_constraint *constraint;
    for (unsigned i = 0; (constraint = nlopt_qnes_constraint(opt, i)); i++, row += constraint->m)
        memcpy(row, constraint->tol, constraint->m * sizeof *row);
}

/* After an exception, a binding forces a stop and must not be called again. */
void nlopt_qnes_measure_constraints(nlopt_opt opt, const double *x, bool heed_stop, double *row)
{
    const nlopt_constraint *constraint;
    for (unsigned i = 0; (constraint = nlopt_qnes_constraint(opt, i)); i++, row += constraint->m) {
        for (unsigned j = 0; j < constraint->m; j++)
            row[j] = NAN;
        if (!heed_stop || !stop_is_forced(opt))
            nlopt_eval_constraint(row, NULL, constraint, opt->n, x);
    }
}

double nlopt_qnes_violation(nlopt_opt opt, const double *row, bool tolerant)
{
    double worst = 0;
    const nlopt_constraint *constraint;
    for (unsigned i = 0; (constraint = nlopt_qnes_constraint(opt, i)); i++, row += constraint->m) {
        for (unsigned j = 0; j < constraint->m; j++) {
            const double violation = i < opt->m ? row[j] : fabs(row[j]);
            if (!(violation < HUGE_VAL))
                return HUGE_VAL;
            if (!tolerant || violation > constraint->tol[j])
                worst = violation > worst ? violation : worst;
        }
    }
    return worst;
}

double nlopt_qnes_violation_at(nlopt_opt opt, const double *x, bool tolerant)
{
    double *row = calloc(nlopt_qnes_count_constraints(opt) + 1, sizeof *row);
    if (!row)
        return NAN;
    nlopt_qnes_measure_constraints(opt, x, true, row);
    const double violation = nlopt_qnes_violation(opt, row, tolerant);
    free(row);
    return violation;
}
