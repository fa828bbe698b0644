#include "stepper.h"

#include "check.h"
#include "functions.h"

enum {
    MAX_BATCH = 8192
};

void stepper_open_with(stepper *self, problem task, qnes_settings settings)
{
    double step[MAX_VARIABLES];
    self->task = randomised(task, (unsigned)settings.seed);
    instance_open(&self->instance, &self->task, (unsigned)settings.seed);
    for (unsigned i = 0; i < task.n; i++)
        step[i] = pattern_at(&self->task.step, i, 0);
    settings.n = task.n;
    settings.start = self->instance.start;
    settings.step = step;
    settings.lower = self->instance.lower;
    settings.upper = self->instance.upper;
    settings.population = task.population;
    qnes_error error = {""};
    const qnes_status status = qnes_create(&settings, &self->solver, &error);
    if (!CHECK_MSG(status == QNES_OK, "%s", error.message))
        exit(check_summary());
    stepper_batch(self);
}

void stepper_open(stepper *self, problem task, qnes_variant variant, unsigned seed)
{
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.variant = variant;
    settings.seed = seed;
    stepper_open_with(self, task, settings);
}

void stepper_close(stepper *self)
{
    qnes_destroy(self->solver);
    instance_close(&self->instance);
}

bool stepper_batch(stepper *self)
{
    double values[MAX_BATCH];
    const double *points = NULL;
    if (qnes_ask(self->solver, &points, &self->count) != QNES_OK)
        return false;
    if (self->count > MAX_BATCH)
        abort();
    for (size_t i = 0; i < self->count; i++)
        values[i] = instance_evaluate(&self->instance, points + i * self->task.n);
    return qnes_tell(self->solver, values, self->count) == QNES_OK;
}

bool stepper_iteration(stepper *self)
{
    const uint64_t before = qnes_iterations(self->solver);
    while (qnes_iterations(self->solver) == before)
        if (!stepper_batch(self))
            return false;
    return true;
}
