#include "drive.h"

#include "check.h"

qnes_settings settings_at(size_t n, const double *start, unsigned seed)
{
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.n = n;
    settings.start = start;
    settings.seed = seed;
    return settings;
}

static void note_point(outcome *run, const double *x, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        run->lowest[i] = run->evaluations ? fmin(run->lowest[i], x[i]) : x[i];
        run->highest[i] = run->evaluations ? fmax(run->highest[i], x[i]) : x[i];
    }
    run->evaluations++;
}

outcome drive(const qnes_settings *settings, plain_function *f, void *data)
{
    const size_t n = settings->n;
    outcome run = {.status = QNES_OK};
    qnes_solver *solver = NULL;
    qnes_error error = {""};
    const qnes_status created = qnes_create(settings, &solver, &error);
    if (!CHECK_MSG(created == QNES_OK, "%s", error.message))
        exit(check_summary());
    double *values = calloc(qnes_max_batch(solver), sizeof *values);
    const double *points = NULL;
    size_t count = 0;
    while (values && (run.status = qnes_ask(solver, &points, &count)) == QNES_OK) {
        for (size_t i = 0; i < count; i++) {
            note_point(&run, points + i * n, n);
            values[i] = f(points + i * n, n, data);
        }
        qnes_tell(solver, values, count);
    }
    run.value = qnes_best_value(solver);
    memcpy(run.x, qnes_best_point(solver), n * sizeof *run.x);
    run.quality = qnes_inverse_hessian(solver, run.inverse_hessian);
    free(values);
    qnes_destroy(solver);
    return run;
}

bool claims_minimum(const outcome *run)
{
    return run->status == QNES_FTOL_REACHED || run->status == QNES_XTOL_REACHED ||
           run->status == QNES_PRECISION_REACHED;
}
