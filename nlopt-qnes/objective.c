/* Residuals, and batch objectives. While one is in force, opt->f is an ordinary objective that
 * stands for it. So NLopt's own algorithms can call it, and setting another objective ends it. */
#include <stdlib.h>

#include "adapter.h"

void nlopt_qnes_measure_residuals(const nlopt_qnes_residuals *residuals, unsigned n,
                                  const double *x, double *row, double *jacobian)
{
    for (unsigned i = 0; i < residuals->count; i++)
        row[i] = NAN;
    residuals->f(residuals->count, row, n, x, jacobian, residuals->data);
}

double nlopt_qnes_sum_of_squares(const double *row, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += row[i] * row[i];
    return sum;
}

static double evaluate_squares(unsigned n, const double *x, double *gradient, void *data)
{
    const nlopt_qnes_residuals *residuals = &((const nlopt_qnes_extras *)data)->residuals;
    const size_t count = residuals->count;
    double *row = calloc(count, (gradient ? (size_t)n + 1 : 1) * sizeof *row);
    if (!row)
        return NAN;
    double *jacobian = gradient ? row + count : NULL;
    nlopt_qnes_measure_residuals(residuals, n, x, row, jacobian);
    for (size_t j = 0; gradient && j < n; j++) {
        gradient[j] = 0;
        for (size_t i = 0; i < count; i++)
            gradient[j] += 2 * row[i] * jacobian[i * n + j];
    }
    const double sum = nlopt_qnes_sum_of_squares(row, count);
    free(row);
    return sum;
}

bool nlopt_qnes_has_residuals(nlopt_opt opt)
{
    return opt->f == evaluate_squares;
}

nlopt_result nlopt_qnes_set_residuals(nlopt_opt opt, unsigned m, nlopt_mfunc f, void *data)
{
    if (!nlopt_qnes_takes_our_data(opt, "a function of residuals"))
        return NLOPT_INVALID_ARGS;
    if (!f)
        return nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS, "the function of residuals is NULL");
    if (m == 0 || m > QNES_MAX_RESIDUALS)
        return nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS,
                                 "the number of residuals must be from 1 to %d, not %u",
                                 QNES_MAX_RESIDUALS, m);
    opt->qnes.residuals = (nlopt_qnes_residuals){.count = m, .f = f, .data = data};
    return nlopt_set_min_objective(opt, evaluate_squares, &opt->qnes);
}

static double evaluate_batch_of_one(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    const nlopt_qnes_extras *extras = data;
    double value = NAN;
    extras->batch(1, n, x, &value, extras->batch_data);
    return value;
}

bool nlopt_qnes_has_batch_objective(nlopt_opt opt)
{
    return opt->f == evaluate_batch_of_one;
}

static nlopt_result set_batch_objective(nlopt_opt opt, nlopt_qnes_batch_func f, void *data,
                                        unsigned workers, bool maximize)
{
    if (!nlopt_qnes_takes_extra(opt, "a batch objective") ||
        !nlopt_qnes_takes_our_data(opt, "a batch objective"))
        return NLOPT_INVALID_ARGS;
    if (!f)
        return nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS, "the batch objective is NULL");
    opt->qnes.batch = f;
    opt->qnes.batch_data = data;
    opt->qnes.batch_workers = workers;
    return maximize ? nlopt_set_max_objective(opt, evaluate_batch_of_one, &opt->qnes)
                    : nlopt_set_min_objective(opt, evaluate_batch_of_one, &opt->qnes);
}

nlopt_result nlopt_qnes_set_min_batch_objective(nlopt_opt opt, nlopt_qnes_batch_func f, void *data,
                                                unsigned workers)
{
    return set_batch_objective(opt, f, data, workers, false);
}

nlopt_result nlopt_qnes_set_max_batch_objective(nlopt_opt opt, nlopt_qnes_batch_func f, void *data,
                                                unsigned workers)
{
    return set_batch_objective(opt, f, data, workers, true);
}
