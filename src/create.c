/* Lays a solver out in its one block of memory. */
#include <stdlib.h>

#include "settings.h"
#include "solver.h"
#include "start.h"
#include "status.h"
#include "vector.h"

/* In units of the start and the initial step. No minimum lies this far out, and the squares of
 * coordinates stay finite. */
static const double RUNAWAY_DISTANCE = 1e100;

static int batch_capacity(const qnes_solver *solver)
{
    int offspring = 2 * solver->evolution.max_pairs;
    int frame = newton_max_batch(solver->space.dimension, solver->settings.workers);
    return (int)larger(larger(offspring, frame), 2 * START_MIN_PAIRS);
}

static void reserve(qnes_solver *solver, const qnes_settings *settings, arena *memory)
{
    solver->settings = *settings;
    space_reserve(&solver->space, settings, memory);
    int dimension = solver->space.dimension;
    tolerance_reserve(&solver->tolerance, &solver->space, memory);
    random_reserve(&solver->rng, memory);
    newton_reserve(&solver->newton, dimension, settings, memory);
    confirm_reserve(&solver->confirm, dimension, memory);
    restart_reserve(&solver->restart, dimension, memory);
    evolution_reserve(&solver->evolution, dimension, restart_max_pairs(settings, dimension),
                      memory);

    solver->capacity = batch_capacity(solver);
    solver->points = arena_doubles(memory, (size_t)solver->capacity * settings->n);
    solver->values = arena_doubles(memory, (size_t)solver->capacity);
    solver->best_point = arena_doubles(memory, settings->n);
    solver->leader = arena_doubles(memory, (size_t)dimension);
}

/* NULL if there is no memory. *bytes receives the size either way. */
static qnes_solver *allocate(const qnes_settings *settings, size_t *bytes)
{
    qnes_solver plan;
    arena memory = {NULL, 0};
    arena_take(&memory, 1, sizeof plan);
    reserve(&plan, settings, &memory);
    *bytes = memory.used + ARENA_ALIGNMENT;

    char *block = calloc(1, *bytes);
    if (!block)
        return NULL;
    memory = (arena){block + ARENA_ALIGNMENT - (uintptr_t)block % ARENA_ALIGNMENT, 0};
    qnes_solver *solver = arena_take(&memory, 1, sizeof *solver);
    solver->memory = block;
    reserve(solver, settings, &memory);
    return solver;
}

static double runaway_distance(const space *space, const double *start)
{
    double farthest = 1;
    for (int i = 0; i < space->dimension; i++)
        farthest =
            larger(fabs(start[space->variable[i]] / space->unit[i]) + space->step[i], farthest);
    return RUNAWAY_DISTANCE * farthest;
}

qnes_status qnes_create(const qnes_settings *settings, qnes_solver **solver, qnes_error *error)
{
    if (!solver)
        return status_fail(error, QNES_INVALID_ARGS, "solver is NULL");
    *solver = NULL;
    qnes_status status = settings_check(settings, error);
    if (status != QNES_OK)
        return status;

    size_t bytes = 0;
    qnes_solver *self = allocate(settings, &bytes);
    if (!self)
        return status_fail(error, QNES_OUT_OF_MEMORY, "out of memory: n = %zu needs %zu bytes",
                           settings->n, bytes);
    space_init(&self->space, settings);
    tolerance_init(&self->tolerance, settings);
    self->runaway = runaway_distance(&self->space, settings->start);
    qnes_continue_from(self, settings->start, NAN, 0);
    *solver = self;
    return QNES_OK;
}

void qnes_destroy(qnes_solver *solver)
{
    if (solver)
        free(solver->memory);
}
