#include "simulation.h"

#include <gsl/gsl_statistics_double.h>

#include "check.h"

double *filled(size_t count, double value)
{
    double *numbers = malloc((count + 1) * sizeof *numbers);
    if (!numbers)
        abort();
    for (size_t i = 0; i < count; i++)
        numbers[i] = value;
    return numbers;
}

/* fmax in such loops crashes GCC 12 for ARM. */
static void raise_to(double *greatest, double value)
{
    if (value > *greatest)
        *greatest = value;
}

static void measure_bounds(finished *run, const qnes_settings *settings, const double *x)
{
    for (size_t i = 0; i < settings->n; i++) {
        raise_to(&run->trespass, settings->lower ? settings->lower[i] - x[i] : 0);
        raise_to(&run->trespass, settings->upper ? x[i] - settings->upper[i] : 0);
    }
}

static void measure_declared(finished *run, const qnes_settings *settings, const double *x,
                             double *constraints)
{
    for (size_t k = 0; settings->linear && k < settings->inequalities + settings->equalities; k++) {
        const double *row = settings->linear[k];
        if (!row)
            continue;
        double length = 0;
        constraints[k] = -row[settings->n];
        for (size_t i = 0; i < settings->n; i++) {
            constraints[k] += row[i] * x[i];
            length += row[i] * row[i];
        }
        if (k < settings->inequalities)
            raise_to(&run->trespass, constraints[k] / sqrt(length));
        else
            raise_to(&run->equality_offset, fabs(constraints[k]) / sqrt(length));
    }
}

finished solve(const qnes_settings *settings, simulation *simulate, void *data)
{
    finished run = {.status = QNES_OK};
    qnes_error error = {""};
    const qnes_status created = qnes_create(settings, &run.solver, &error);
    if (!CHECK_MSG(created == QNES_OK, "%s", error.message))
        exit(check_summary());
    const size_t width = settings->residuals > 0 ? settings->residuals : 1;
    const size_t m = settings->inequalities + settings->equalities;
    double *values = filled(qnes_max_batch(run.solver) * width, NAN);
    double *constraints = filled(qnes_max_batch(run.solver) * m, NAN);
    const double *x = NULL;
    size_t count = 0;
    for (; (run.status = qnes_ask(run.solver, &x, &count)) == QNES_OK; run.batches++) {
        for (size_t i = 0; i < count; i++, x += settings->n) {
            simulate(x, values + i * width, constraints + i * m, data);
            measure_bounds(&run, settings, x);
            measure_declared(&run, settings, x, constraints + i * m);
        }
        qnes_tell_constrained(run.solver, values, m > 0 ? constraints : NULL, count);
    }
    free(values), free(constraints);
    run.evaluations = (unsigned)qnes_evaluations(run.solver);
    run.value = qnes_best_value(run.solver);
    run.x = qnes_best_point(run.solver);
    return run;
}

bool has_answer(const finished *run)
{
    return run->status > QNES_OK && run->status != QNES_MAXEVAL_REACHED;
}

void note_cost(costs *self, unsigned cost)
{
    if (CHECK(self->runs < LENGTH(self->of_run)))
        self->of_run[self->runs++] = cost;
}

double median_cost(costs *self)
{
    return gsl_stats_median(self->of_run, 1, self->runs);
}

void check_cost(const char *name, costs *spent, double most)
{
    const double median = median_cost(spent);
    printf("%s: %.0f of %.0f\n", name, median, most);
    CHECK_MSG(median <= most, "%s: a run costs %.0f, not %.0f or less", name, median, most);
}
