#include "confirm.h"

#include <float.h>

#include "solver.h"

/* A search that kept its model is back once the rise and the distance of the push have shrunk to
 * these shares. A direction that the model has wrong escapes that only if the push all but missed
 * it. */
static const double RETURNED_RISE = 1e-5;
static const double RETURNED_DISTANCE = 0.02;

/* Otherwise the search goes on until its decreases are this share of the rise, or it has gone below
 * the claim by this multiple. A fresh model needs less proof than one that is under suspicion. */
static const double SETTLED_WITH_OLD_MODEL = 1e-13;
static const double SETTLED_WITH_FRESH_MODEL = 1e-2;
static const double LEFT_BEHIND = 10;

/* A search that ends this share of the rise above the claim has missed it, and proves nothing. */
static const double MISSED_RISE = 1e-3;
enum {
    MAX_MISSES = 2
};

/* Two results agree if they differ by this many tolerances, or noise levels. */
static const double AGREEMENT = 10;

/* The paper's variants have no Newton phase to push. Their σ is widened by this instead. */
static const double WIDENING = 100;

/* Below this eigenvalue of a survey, the model's scale in that direction is a guess. */
static const double LEAST_TRUSTED_CURVATURE = 0.2;

void confirm_reserve(confirm *self, int dimension, arena *memory)
{
    self->point = arena_doubles(memory, (size_t)dimension);
    self->blur = arena_doubles(memory, (size_t)dimension);
    push_reserve(&self->push, dimension, memory);
}

void confirm_reset(confirm *self)
{
    self->claim = QNES_OK;
    self->model_holds = false;
    self->push.keeps_model = false;
    self->push.rise = 0;
}

static void conclude(qnes_solver *solver, qnes_status ending)
{
    solver->confirm.claim = QNES_OK;
    restart_or_end(solver, solver->best_value < solver->worst_value ? ending : QNES_FLAT);
}

void confirm_proven(qnes_solver *solver, qnes_status ending)
{
    confirm *self = &solver->confirm;
    self->model_holds = solver->newton.survey.lowest > LEAST_TRUSTED_CURVATURE;
    strategy_blur(solver, self->blur);
    conclude(solver, ending);
}

bool confirm_has_returned(const qnes_solver *solver)
{
    const confirm *self = &solver->confirm;
    const newton *newton = &solver->newton;
    if (self->claim == QNES_OK || !self->push.keeps_model)
        return false;
    double margin = RETURNED_RISE * self->push.rise;
    return newton->predicted <= margin &&
           fabs(newton->value - newton->predicted - self->value) <= margin &&
           push_distance(solver, newton->line.target) < RETURNED_DISTANCE * self->push.distance;
}

void confirm_accept(qnes_solver *solver)
{
    confirm *self = &solver->confirm;
    self->model_holds = self->push.keeps_model && strategy_is_smooth(solver);
    conclude(solver, self->claim);
}

bool confirm_allows_ending(const confirm *self, double value, double decrease)
{
    double settled = self->push.keeps_model ? SETTLED_WITH_OLD_MODEL : SETTLED_WITH_FRESH_MODEL;
    return self->claim == QNES_OK || decrease <= settled * self->push.rise ||
           self->value - value > LEFT_BEHIND * self->push.rise;
}

/* Whether the leader and the claim differ by nothing that the user would care about. */
static bool agrees_with_claim(qnes_solver *solver)
{
    const confirm *self = &solver->confirm;
    int d = solver->space.dimension;
    double gap = fabs(self->value - solver->leader_value) / AGREEMENT;
    if (gap <= larger(solver->newton.noise.level, 2 * DBL_EPSILON * fabs(self->value)))
        return true;
    double *change = solver->newton.scratch;
    vector_add(d, solver->leader, -1, self->point, change);
    vector_scale(d, 1 / AGREEMENT, change);
    return tolerance_met(&solver->tolerance, solver->leader, change, solver->leader_value, gap) !=
           QNES_OK;
}

static void test_new_claim(qnes_solver *solver, qnes_status ending)
{
    confirm *self = &solver->confirm;
    bool refuted = self->claim != QNES_OK;
    self->claim = ending;
    self->value = solver->leader_value;
    self->misses = 0;
    vector_copy(solver->space.dimension, solver->leader, self->point);
    if (solver->settings.variant == QNES_VARIANT_DEFAULT) {
        push_begin(solver, !refuted && strategy_is_smooth(solver));
    } else {
        solver->evolution.step_size *= WIDENING;
        evolution_begin(solver, solver->restart.pairs);
    }
}

void confirm_claim(qnes_solver *solver, qnes_status ending)
{
    confirm *self = &solver->confirm;
    bool first = self->claim == QNES_OK;
    double shortfall = solver->leader_value - self->value;
    if (first || shortfall < 0)
        strategy_blur(solver, self->blur);

    if (solver->settings.restarts)
        conclude(solver, ending); /* a global search goes on anyway */
    else if (!first && (agrees_with_claim(solver) ||
                        (shortfall >= 0 && shortfall <= MISSED_RISE * self->push.rise)))
        confirm_accept(solver);
    else if (first || shortfall < 0)
        test_new_claim(solver, ending);
    else if (++self->misses < MAX_MISSES)
        push_begin(solver, false);
    else
        conclude(solver, QNES_STAGNATED);
}
