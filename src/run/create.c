/* Lays a solver out in its one block of memory. */
#include <stdlib.h>

#include <blas_scratch.h>

#include "resume.h"
#include "settings.h"
#include "state.h"
#include "status.h"

static void reserve_ground(ground *self, const presolve *presolve, arena *memory)
{
    const qnes_settings *settings = &presolve->inner;
    self->workers = settings->workers;
    self->global = settings->restarts != 0;
    self->widths =
        (widths){(int)(settings->inequalities + settings->equalities), (int)settings->residuals};
    space_reserve(&self->space, settings, presolve->rows, memory);
    tolerance_reserve(&self->tolerance, &self->space, memory);
    constraints_reserve(&self->constraints, settings, &self->space, memory);
    jacobian_reserve(&self->jacobian, &self->space, self->widths.residuals, memory);
    random_reserve(&self->rng, memory);
    evaluation_reserve(&self->current, self->space.dimension, self->widths, memory);
    self->leader.point = arena_doubles(memory, (size_t)self->space.dimension);
}

static void reserve(qnes_solver *solver, const qnes_settings *settings, const presolve *presolve,
                    arena *memory)
{
    ground *ground = &solver->ground;
    solver->settings = *settings;
    solver->presolve = *presolve;
    reserve_ground(ground, presolve, memory);
    restart_reserve(&solver->restart, ground, settings, memory);
    idle_variables_reserve(&solver->idle, ground, memory);
    coordinate_search_reserve(&solver->coordinates, ground, memory);
    int capacity = strategy_reserve(&solver->strategy, ground, settings, memory);
    batch_reserve(&solver->batch, &ground->space, ground->widths, capacity, memory);
    best_reserve(&solver->best, ground, &solver->presolve, settings, memory);
    sensitivity_reserve(&solver->sensitivity, ground, &solver->presolve, &solver->best, memory);
    solver->direction = arena_doubles(memory, settings->n);
}

/* NULL if there is no memory. *bytes receives the size either way. */
static qnes_solver *allocate(const qnes_settings *settings, const presolve *presolve, size_t *bytes)
{
    qnes_solver plan;
    arena memory = {NULL, 0};
    arena_take(&memory, 1, sizeof plan);
    reserve(&plan, settings, presolve, &memory);
    *bytes = memory.used + presolve->bytes;

    void *block = blas_scratch_reserve(*bytes) ? arena_allocate(&memory) : NULL;
    if (!block)
        return NULL;
    qnes_solver *solver = arena_take(&memory, 1, sizeof *solver);
    solver->memory = block;
    solver->bytes = *bytes;
    reserve(solver, settings, presolve, &memory);
    return solver;
}

static void init(qnes_solver *self)
{
    const qnes_settings *inner = &self->presolve.inner;
    space_init(&self->ground.space, inner);
    presolve_limit(&self->presolve, &self->ground.space);
    tolerance_init(&self->ground.tolerance, inner);
    constraints_init(&self->ground.constraints, inner);
    for (size_t i = 0; i < inner->n; i++)
        self->best.point[i] = settings_start(inner, i);
    qnes_continue_from(self, self->best.point, NAN, NULL, NULL, NULL, 0);
}

qnes_status qnes_create(const qnes_settings *settings, qnes_solver **solver, qnes_error *error)
{
    if (!solver)
        return status_fail(error, QNES_INVALID_ARGS, "solver is NULL");
    *solver = NULL;
    qnes_settings full;
    presolve presolve;
    qnes_status status = settings_read(settings, &full, error);
    if (status == QNES_OK)
        status = presolve_open(&presolve, &full, error);
    if (status != QNES_OK)
        return status;
    size_t bytes = 0;
    *solver = allocate(&full, &presolve, &bytes);
    if (!*solver) {
        presolve_close(&presolve);
        return status_fail(error, QNES_OUT_OF_MEMORY, "out of memory: n = %zu needs %zu bytes",
                           full.n, bytes);
    }
    init(*solver);
    return QNES_OK;
}

void qnes_destroy(qnes_solver *solver)
{
    if (!solver)
        return;
    presolve_close(&solver->presolve);
    free(solver->memory);
}
