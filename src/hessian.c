#include "hessian.h"

#include "newton/bounds.h"
#include "solver.h"

/* Each survey has half the radius of the one before, and must find the model that it left. */
enum {
    MAX_SURVEYS = 5
};
static const double AGREEMENT = 0.02;

/* The first radius, as a share of the model's span: clear of rounding, and where f is still near
 * its quadratic. */
static const double NARROWEST = 1e-4;
static const double WIDEST = 1e-2;

/* Within those limits the radius is so many times the square root of the noise, which leaves eight
 * digits. It is never less than the second multiple, which leaves three. */
static const double AMPLE_CLEARANCE = 4e4;
static const double LEAST_CLEARANCE = 2e2;

static void after_survey(qnes_solver *solver);

static double first_radius(const qnes_solver *solver)
{
    const newton *newton = &solver->newton;
    double span = newton_span(solver);
    double floor = sqrt(newton->noise.level);
    if (!isfinite(span))
        return AMPLE_CLEARANCE * floor;
    return larger(clamp(AMPLE_CLEARANCE * floor, NARROWEST * span, WIDEST * span),
                  LEAST_CLEARANCE * floor);
}

static void begin_survey(qnes_solver *solver)
{
    noise_update(solver);
    double radius = ldexp(first_radius(solver), -solver->finish.surveys++);
    survey_begin(solver, (frame_plan){.samples = 2, .radius = radius, .ceiling = HUGE_VAL},
                 after_survey);
}

static void after_survey(qnes_solver *solver)
{
    finish *finish = &solver->finish;
    const survey *survey = &solver->newton.survey;
    survey_adopt(solver);
    bool agrees =
        survey->complete && survey->lowest > 1 - AGREEMENT && survey->highest < 1 + AGREEMENT;
    if (finish->surveys > 1 && agrees)
        finish->quality = QNES_HESSIAN_REFINED;
    else if (finish->surveys == MAX_SURVEYS)
        finish->quality = QNES_HESSIAN_UNRELIABLE;
    if (finish->quality == QNES_HESSIAN_REFINED || finish->surveys == MAX_SURVEYS) {
        solver->status = solver->verdict;
        return;
    }
    begin_survey(solver);
}

void hessian_begin_refinement(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    if (solver->strategy.evolving && strategy_adopt_evolution(solver) == 0) {
        model_set_axes(&newton->model, solver->space.step);
        solver->strategy.evolving = false;
    }
    space_from_user(&solver->space, solver->best_point, newton->x);
    newton->value = space_value_from_user(&solver->space, solver->best_value);
    newton->pace.reach = 0;
    noise_update(solver);
    bounds_hold(&newton->model, &solver->space, newton->x, sqrt(newton->noise.level));
    begin_survey(solver);
}

/* Entry (i, j) of FFᵀ, for the first `columns` columns of F. */
static double gram_entry(const double *factor, int d, int columns, int i, int j)
{
    return cblas_ddot(columns, factor + i, d, factor + j, d);
}

qnes_hessian_quality qnes_inverse_hessian(const qnes_solver *solver, double *matrix)
{
    if (!solver || !matrix)
        return QNES_HESSIAN_UNRELIABLE;
    const space *space = &solver->space;
    int d = space->dimension;
    bool evolving = solver->strategy.evolving;
    const double *factor = evolving ? solver->evolution.factor : solver->newton.model.factor;
    int columns = evolving ? d : solver->newton.model.free;
    double scale = evolving ? curvature_inverse(&solver->evolution.curvature) : 1;
    scale /= space->value_unit > 0 ? space->value_unit : 1;

    vector_zero(space->n * space->n, matrix);
    for (int j = 0; j < d; j++) {
        double *column = matrix_column(matrix, space->n, space->variable[j]);
        for (int i = 0; i < d; i++)
            column[space->variable[i]] =
                gram_entry(factor, d, columns, i, j) * scale * space->unit[i] * space->unit[j];
    }
    return solver->finish.quality;
}
