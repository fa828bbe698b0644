#include "ending.h"

#include "../solver.h"

/* Noise alone makes the model predict a decrease of about this many noise levels. */
static const double NOISE_DECREASE = 2;
static const double NOISE_DECREASE_PER_DIMENSION = 0.2;

/* A decrease this many times the noise is real, and needs no resolved survey to vouch for it. */
static const double CLEAR_DECREASE = 100;

/* A frame is wide if its radius is this share of the model's span. */
static const double WIDE_SPAN_SHARE = 0.2;

/* Surveys that prove nothing are given up after this many small steps. */
enum {
    MAX_SMALL_STEPS = 4
};

/* The ending that holds if x can move only `multiple` times the step that is tried. */
static qnes_status smallness(qnes_solver *solver, double multiple, double decrease)
{
    newton *newton = &solver->newton;
    int d = solver->space.dimension;
    bool drowned =
        decrease <= (NOISE_DECREASE + d * NOISE_DECREASE_PER_DIMENSION) * newton->noise.level;
    if (!drowned && !confirm_allows_ending(&solver->confirm, newton->value, decrease))
        return QNES_OK;
    double *change = newton->scratch;
    vector_copy(d, newton->line.direction, change);
    vector_scale(d, multiple, change);
    qnes_status met = tolerance_met(&solver->tolerance, newton->x, change, newton->value, decrease);
    if (met != QNES_OK || !drowned)
        return met;
    return noise_is_loud(&newton->noise) ? QNES_STAGNATED : QNES_PRECISION_REACHED;
}

bool ending_foresee(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    newton->ending.foreseen = smallness(solver, 1 / newton->share, newton->predicted);
    return newton->ending.foreseen != QNES_OK;
}

/* A survey costs about as much as d/2 steps, which is too much after a run of fewer. A global
 * search needs no proof, as it goes on anyway. */
static bool survey_pays(const qnes_solver *solver)
{
    const newton *newton = &solver->newton;
    int free = newton->model.free;
    return free <= SURVEY_MAX_DIMENSION && free <= 3 + newton->steps / 2 &&
           pace_is_smooth(&newton->pace) && !solver->settings.restarts;
}

static bool survey_proves_minimum(const newton *newton)
{
    const survey *survey = &newton->survey;
    return newton->kind == FRAME_SURVEY && !newton->ending.doubted &&
           survey->size == newton->model.free &&
           (survey->resolved || newton->predicted > CLEAR_DECREASE * newton->noise.level);
}

/* Noise can force a frame so wide that f is no parabola across it. Then only evolution can tell
 * whether there is more to gain. */
static bool is_too_wide(const qnes_solver *solver)
{
    return solver->newton.frame.plan.radius > WIDE_SPAN_SHARE * newton_span(solver);
}

/* The foreseen ending, judged again if the step did much better than predicted. */
static qnes_status outcome(qnes_solver *solver, double decrease, bool followed)
{
    const newton *newton = &solver->newton;
    qnes_status foreseen = newton->ending.foreseen;
    if (foreseen == QNES_OK || decrease <= 2 * (newton->predicted + 2 * newton->noise.level))
        return foreseen;
    if (!followed || newton->line.purpose == LINE_ESCAPE)
        return QNES_OK;
    double length = line_search_best(&newton->line).length;
    return smallness(solver, larger(length, 1 / newton->share), decrease);
}

bool ending_take_over(qnes_solver *solver, double decrease, bool followed)
{
    newton *newton = &solver->newton;
    ending *self = &newton->ending;
    qnes_status status = outcome(solver, decrease, followed);
    if (status == QNES_OK) {
        *self = (ending){.last_decrease = self->last_decrease};
        return false;
    }
    self->small_steps++;
    self->doubted = self->doubted || (newton->kind == FRAME_SURVEY && !newton->survey.regular);
    pace_note_small_step(&newton->pace, sqrt(2 * newton->predicted));
    bool survey = survey_pays(solver) && !self->doubted;
    if (status == QNES_STAGNATED && !solver->strategy.evolved && is_too_wide(solver))
        strategy_after_stall(solver);
    else if (survey_proves_minimum(newton))
        confirm_proven(solver, status);
    else if (self->small_steps >= (survey ? MAX_SMALL_STEPS : 2))
        confirm_claim(solver, status);
    else
        newton_sample(solver, survey ? FRAME_SURVEY : FRAME_ONE_SIDED);
    return true;
}

bool ending_is_in_sight(qnes_solver *solver, double decrease)
{
    newton *newton = &solver->newton;
    decrease = larger(newton->predicted, decrease);
    double rate = decrease / newton->ending.last_decrease;
    newton->ending.last_decrease = decrease;
    return rate < 1 && newton->kind != FRAME_SURVEY && survey_pays(solver) &&
           smallness(solver, sqrt(rate), rate * decrease) != QNES_OK;
}
