/* Lays a solver out in its one block of memory. */
#include <stdlib.h>

#include <blas_scratch.h>

#include "resume.h"
#include "settings.h"
#include "solver.h"
#include "status.h"

static void reserve_ground(ground *self, const qnes_settings *settings, arena *memory)
{
    self->workers = settings->workers;
    self->global = settings->restarts != 0;
    space_reserve(&self->space, settings, memory);
    tolerance_reserve(&self->tolerance, &self->space, memory);
    constraints_reserve(&self->constraints, settings, memory);
    random_reserve(&self->rng, memory);
    claim_reserve(&self->claim, self->space.dimension, memory);
    self->leader.point = arena_doubles(memory, (size_t)self->space.dimension);
}

static void reserve(qnes_solver *solver, const qnes_settings *settings, arena *memory)
{
    ground *ground = &solver->ground;
    solver->settings = *settings;
    reserve_ground(ground, settings, memory);
    restart_reserve(&solver->restart, ground, settings, memory);
    fence_reserve(&solver->fence, ground, memory);
    sweep_reserve(&solver->sweep, ground, memory);
    int capacity = strategy_reserve(&solver->strategy, ground, settings, memory);
    capacity = (int)larger(course_reserve(&solver->course, &solver->strategy, memory), capacity);
    batch_reserve(&solver->batch, &ground->space, capacity, ground->constraints.count, memory);
    best_reserve(&solver->best, ground, memory);
    solver->sums = arena_doubles(memory, (size_t)capacity);
    solver->residuals = arena_doubles(memory, settings->residuals);
    jacobian_reserve(&solver->jacobian, &ground->space, (int)settings->residuals, memory);
}

/* NULL if there is no memory. *bytes receives the size either way. */
static qnes_solver *allocate(const qnes_settings *settings, size_t *bytes)
{
    qnes_solver plan;
    arena memory = {NULL, 0};
    arena_take(&memory, 1, sizeof plan);
    reserve(&plan, settings, &memory);
    *bytes = memory.used + ARENA_ALIGNMENT;

    char *block = blas_scratch_reserve(*bytes) ? calloc(1, *bytes) : NULL;
    if (!block)
        return NULL;
    memory = (arena){block + ARENA_ALIGNMENT - (uintptr_t)block % ARENA_ALIGNMENT, 0};
    qnes_solver *solver = arena_take(&memory, 1, sizeof *solver);
    solver->memory = block;
    solver->bytes = *bytes;
    reserve(solver, settings, &memory);
    return solver;
}

qnes_status qnes_create(const qnes_settings *settings, qnes_solver **solver, qnes_error *error)
{
    if (!solver)
        return status_fail(error, QNES_INVALID_ARGS, "solver is NULL");
    *solver = NULL;
    qnes_settings full;
    qnes_status status = settings_read(settings, &full, error);
    if (status != QNES_OK)
        return status;
    settings = &full;

    size_t bytes = 0;
    qnes_solver *self = allocate(settings, &bytes);
    if (!self)
        return status_fail(error, QNES_OUT_OF_MEMORY, "out of memory: n = %zu needs %zu bytes",
                           settings->n, bytes);
    space_init(&self->ground.space, settings);
    tolerance_init(&self->ground.tolerance, settings);
    constraints_init(&self->ground.constraints, settings);
    double *start = self->best.point;
    for (size_t i = 0; i < settings->n; i++)
        start[i] =
            clamp(settings->start[i], settings_lower(settings, i), settings_upper(settings, i));
    qnes_continue_from(self, start, NAN, NULL, NULL, NULL, 0);
    *solver = self;
    return QNES_OK;
}

void qnes_destroy(qnes_solver *solver)
{
    if (solver)
        free(solver->memory);
}
