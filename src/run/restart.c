#include "restart.h"

/* A search without a budget ends after this many wide restarts in a row have found nothing. */
enum {
    MAX_FRUITLESS = 8
};

/* A restart has found something if it lowers the best value by this. */
static const double LEAST_GAIN = 1e-9;

/* In a box of width 10, the paper starts within the middle 6 and with σ = 2. */
static const double START_SHARE = 0.6;
static const double STEP_SHARE = 0.2;

/* A narrow search starts anywhere, with steps that keep it in the basin where it lands. */
static const double NARROW_STEP_SHARE = 0.06;

void restart_reserve(restart *self, ground *ground, const qnes_settings *settings, arena *memory)
{
    self->ground = ground;
    self->paper = settings->variant != QNES_VARIANT_DEFAULT;
    self->has_budget = settings->maxeval > 0;
    self->point = arena_doubles(memory, (size_t)ground->space.dimension);
    self->steps = arena_doubles(memory, (size_t)ground->space.dimension);
}

outset restart_first(restart *self, const double *point, double value, uint64_t evaluations)
{
    space *space = &self->ground->space;
    self->account = (restart_account){.began_at = evaluations, .best_value = HUGE_VAL};
    self->ground->tolerance.rival = HUGE_VAL;
    space_from_user(space, point, self->point);
    return (outset){
        .point = self->point, .value = space_value_from_user(space, value), .steps = space->step};
}

bool restart_goes_on(restart *self, double best_value)
{
    restart_account *account = &self->account;
    account->fruitless += account->wide;
    if (best_value < account->best_value - LEAST_GAIN) {
        account->best_value = best_value;
        account->fruitless = 0;
    }
    return self->has_budget || account->fruitless < MAX_FRUITLESS;
}

static void draw_start(restart *self, double share, double step_share)
{
    const space *space = &self->ground->space;
    for (int i = 0; i < space->dimension; i++) {
        double lower = larger(space->lower[i], -space->horizon);
        double width = smaller(space->upper[i], space->horizon) - lower;
        double place = 0.5 + share * (gsl_rng_uniform(&self->ground->rng) - 0.5);
        self->point[i] = lower + place * width;
        self->steps[i] = step_share * width;
    }
    space_clamp(space, self->point);
}

/* The paper's variants always restart wide. The default spends as much again on narrow restarts,
 * whose cheap secant searches suit objectives that have no trend for a population to follow. */
outset restart_next(restart *self, double best_value, uint64_t evaluations)
{
    restart_account *account = &self->account;
    uint64_t *spent = account->wide ? &account->spent_wide : &account->spent_narrow;
    *spent += evaluations - account->began_at;
    account->began_at = evaluations;
    bool wide = self->paper || account->spent_wide < account->spent_narrow;
    account->wide = wide;
    account->doublings += wide && (self->paper || account->spent_wide > 0);
    if (!self->paper)
        self->ground->tolerance.rival = space_value_from_user(&self->ground->space, best_value);
    draw_start(self, wide ? START_SHARE : 1, wide ? STEP_SHARE : NARROW_STEP_SHARE);
    return (outset){.point = self->point,
                    .value = HUGE_VAL,
                    .steps = self->steps,
                    .wide = wide,
                    .doublings = wide ? account->doublings : 0};
}
