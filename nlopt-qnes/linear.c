/* Declared linear constraints. Each is an ordinary constraint of the nlopt_opt, known by its
 * function, whose data is a row of coefficients. NLopt copies and removes constraints without
 * telling us, so rows never change, and copies of an nlopt_opt share them. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "adapter.h"

struct nlopt_qnes_linear_row {
    atomic_uint owners; /* each an nlopt_opt whose newest row this is, or the next row */
    nlopt_qnes_linear_row *older;
    double numbers[]; /* a, then b */
};

void nlopt_qnes_share_rows(nlopt_qnes_linear_row *newest)
{
    if (newest)
        newest->owners++;
}

void nlopt_qnes_release_rows(nlopt_qnes_linear_row *newest)
{
    while (newest && --newest->owners == 0) {
        nlopt_qnes_linear_row *older = newest->older;
        free(newest);
        newest = older;
    }
}

static double evaluate_row(unsigned n, const double *x, double *gradient, void *data)
{
    const double *numbers = data;
    double sum = 0;
    for (unsigned i = 0; i < n; i++)
        sum += numbers[i] * x[i];
    if (gradient)
        memcpy(gradient, numbers, n * sizeof *gradient);
    return sum - numbers[n];
}

/* An infinite limit is always met, and gives the search nothing to keep to. */
bool nlopt_qnes_get_linear_rows(nlopt_opt opt, const double **rows)
{
    bool any = false;
    const nlopt_constraint *constraint;
    for (unsigned i = 0; (constraint = nlopt_qnes_constraint(opt, i)); i++, rows += constraint->m) {
        const double *numbers = constraint->f_data;
        if (constraint->f == evaluate_row && isfinite(numbers[opt->n])) {
            *rows = numbers;
            any = true;
        }
    }
    return any;
}

static bool has_rows(const nlopt_constraint *constraints, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        if (constraints[i].f == evaluate_row)
            return true;
    return false;
}

static nlopt_result check_row(nlopt_opt opt, const double *a, double b, bool is_equality)
{
    if (!nlopt_qnes_takes_our_data(opt, "a linear constraint"))
        return NLOPT_INVALID_ARGS;
    if (!a)
        return nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS, "a of a linear constraint is NULL");
    for (unsigned i = 0; i < opt->n; i++)
        if (!isfinite(a[i]))
            return nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS, "a[%u] of a linear constraint is %g",
                                     i, a[i]);
    if (!isfinite(b) && (is_equality || b != HUGE_VAL))
        return nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS, "b of a linear constraint is %g", b);
    return KEEP_GOING;
}

static nlopt_result add_row(nlopt_opt opt, const double *a, double b, double tol, bool is_equality)
{
    nlopt_result result = check_row(opt, a, b, is_equality);
    if (result != KEEP_GOING)
        return result;
    nlopt_qnes_linear_row **newest = is_equality ? &opt->qnes.equalities : &opt->qnes.inequalities;
    nlopt_qnes_linear_row *row = malloc(sizeof *row + ((size_t)opt->n + 1) * sizeof(double));
    if (!row)
        return nlopt_qnes_refuse(opt, NLOPT_OUT_OF_MEMORY, "%s", qnes_describe(QNES_OUT_OF_MEMORY));
    memcpy(row->numbers, a, opt->n * sizeof *a);
    row->numbers[opt->n] = b;
    if (*newest && !has_rows(is_equality ? opt->h : opt->fc, is_equality ? opt->p : opt->m)) {
        nlopt_qnes_release_rows(*newest); /* their constraints have been removed */
        *newest = NULL;
    }
    result = is_equality ? nlopt_add_equality_constraint(opt, evaluate_row, row->numbers, tol)
                         : nlopt_add_inequality_constraint(opt, evaluate_row, row->numbers, tol);
    if (result < 0) {
        free(row);
        return result;
    }
    atomic_init(&row->owners, 1);
    row->older = *newest;
    *newest = row;
    return result;
}

nlopt_result nlopt_qnes_add_linear_inequality(nlopt_opt opt, const double *a, double b, double tol)
{
    return add_row(opt, a, b, tol, false);
}

nlopt_result nlopt_qnes_add_linear_equality(nlopt_opt opt, const double *a, double b, double tol)
{
    return add_row(opt, a, b, tol, true);
}
