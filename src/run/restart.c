#include "restart.h"

/* A search without a budget ends once so many wide searches in a row have found nothing, or so many
 * of them have found the best basin again. */
enum {
    MAX_FRUITLESS = 8,
    MAX_RETURNS = 3
};

/* Two searches have ended in the same basin if no coordinate differs by this share of its range. */
static const double SAME_BASIN = 0.01;

/* An infeasible result counts as a value above this, in proportion to its violation. Two such are
 * the same if they are within a factor of 2. */
static const double INFEASIBLE = 1e150;
static const double LEAST_VIOLATION = 1e-75;

/* The wide start and step are the paper's. The rest was chosen on BBOB's instances 11 to 34. */
static const struct {
    double start;          /* the middle share of the box, in which a start is drawn */
    double step;           /* as a share of the box */
    double hopeless;       /* see tolerance.h */
    double effort, reward; /* its part of the evaluations: as a rule, and while it does well */
} KINDS[] = {[RESTART_WIDE] = {0.6, 0.2, 0.01, 1, 1},
             [RESTART_NARROW] = {0.7, 0.2, 0.01, 0.1, 3},
             [RESTART_HOP] = {1, 0.06, 0.2, 0.1, 0.7}};

void restart_reserve(restart *self, ground *ground, const qnes_settings *settings, arena *memory)
{
    self->ground = ground;
    self->paper = settings->variant != QNES_VARIANT_DEFAULT;
    self->has_budget = settings->maxeval > 0;

    self->steps = arena_doubles(memory, (size_t)ground->space.dimension);
    self->best = arena_doubles(memory, (size_t)ground->space.dimension);
}

outset restart_first(restart *self, uint64_t evaluations)
{
    space *space = &self->ground->space;
    self->account = (restart_account){.kind = self->paper ? RESTART_WIDE : RESTART_NARROW,
                                      .began_at = evaluations,
                                      .best_value = HUGE_VAL,
                                      .best_narrow = HUGE_VAL,
                                      .latest_wide = HUGE_VAL};
    self->ground->tolerance.rival = HUGE_VAL;
    vector_copy(space->dimension, self->ground->current.point, self->best);
    return (outset){.steps = space->step};
}

static double lower_end(const space *space, int i)
{
    return larger(space->lower[i], -space->horizon);
}

static double width(const space *space, int i)
{
    return smaller(space->upper[i], space->horizon) - lower_end(space, i);
}

static bool has_returned(const restart *self, leader result)
{
    const space *space = &self->ground->space;
    double best_value = self->account.best_value;
    bool near = true;
    for (int i = 0; near && i < space->dimension; i++)
        near = fabs(result.point[i] - self->best[i]) < SAME_BASIN * width(space, i);
    bool is_as_infeasible =
        best_value > INFEASIBLE && result.value > best_value / 2 && result.value < 2 * best_value;
    return isfinite(best_value) && (near || result.value == best_value || is_as_infeasible);
}

static leader result_of(const ground *ground)
{
    const double *outputs = ground->current.outputs;
    if (constraints_are_nearly_met(&ground->constraints, outputs + 1) || !isfinite(outputs[0]))
        return (leader){ground->current.point, outputs[0]};
    double violation = constraints_violation(&ground->constraints, outputs + 1, NULL);
    return (leader){ground->current.point, INFEASIBLE * larger(violation / LEAST_VIOLATION, 2)};
}

bool restart_goes_on(restart *self)
{
    leader result = result_of(self->ground);
    restart_account *account = &self->account;
    bool returned = has_returned(self, result);
    if (account->kind == RESTART_WIDE) {
        account->latest_wide = result.value;
        account->fruitless++;
        account->returns += returned;
    } else if (account->kind == RESTART_NARROW) {
        account->best_narrow = smaller(result.value, account->best_narrow);
    }
    if (result.value < account->best_value) {
        account->best_value = result.value;
        vector_copy(self->ground->space.dimension, result.point, self->best);
        if (!returned) {
            account->finder = account->kind;
            account->fruitless = account->returns = 0;
        }
    }
    return self->has_budget ||
           (account->fruitless < MAX_FRUITLESS && account->returns < MAX_RETURNS);
}

/* What a kind has spent, over what it deserves. */
static double usage(const restart_account *account, restart_kind kind)
{
    bool does_well = kind == RESTART_NARROW ? account->best_narrow <= account->latest_wide
                                            : account->finder == kind;
    return account->spent[kind] / (does_well ? KINDS[kind].reward : KINDS[kind].effort);
}

static void draw_start(restart *self, restart_kind kind)
{
    const space *space = &self->ground->space;
    const gsl_rng *rng = &self->ground->rng;
    int d = space->dimension;
    double *point = self->ground->current.point;
    int only = kind == RESTART_HOP ? (int)(d * gsl_rng_uniform(rng)) : -1;
    for (int i = 0; i < d; i++) {
        double place = 0.5 + KINDS[kind].start * (gsl_rng_uniform(rng) - 0.5);
        bool stays = only >= 0 && i != only;
        point[i] = stays ? self->best[i] : lower_end(space, i) + place * width(space, i);
        self->steps[i] = KINDS[kind].step * width(space, i);
    }
    space_clamp(space, point);
    self->ground->current.outputs[0] = HUGE_VAL;
}

outset restart_next(restart *self, uint64_t evaluations)
{
    restart_account *account = &self->account;
    account->spent[account->kind] += (double)(evaluations - account->began_at);
    account->began_at = evaluations;
    account->kind = RESTART_WIDE;
    for (restart_kind kind = RESTART_NARROW; !self->paper && kind < RESTART_KINDS; kind++)
        if (usage(account, kind) < usage(account, account->kind))
            account->kind = kind;
    bool wide = account->kind == RESTART_WIDE;
    account->doublings += wide;
    self->ground->tolerance.rival = self->paper ? HUGE_VAL : account->best_value;
    self->ground->tolerance.hopeless_share = KINDS[account->kind].hopeless;
    draw_start(self, account->kind);
    return (outset){.steps = self->steps, .wide = wide, .doublings = wide ? account->doublings : 0};
}
