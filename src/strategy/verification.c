#include "verification.h"

#include <float.h>

/* A perturbation goes this many times as far as the claim could be off, within these shares of the
 * variables' sizes. Finite differences cannot tell kinks apart that lie much closer. */
static const double OVERSHOOT = 100;
static const double SHORTEST = 1e-5;
static const double LONGEST = 0.1;

/* After this many perturbations without a value, the search starts again at the claim itself. A
 * search that ends this share of the rise above the claim has missed it, and proves nothing. */
enum {
    MAX_ATTEMPTS = 12,
    MAX_MISSES = 2
};
static const double MISSED_RISE = 1e-3;

/* Two results agree if they differ by this many tolerances, or noise levels. */
static const double AGREEMENT = 10;

void verification_reserve(verification *self, ground *ground, arena *memory)
{
    size_t d = (size_t)ground->space.dimension;
    self->ground = ground;
    self->point = arena_doubles(memory, d);
    self->blur = arena_doubles(memory, d);
    self->steps = arena_doubles(memory, d);
    self->scratch = arena_doubles(memory, d);
}

/* Whether the leader and the claim differ by nothing that the user would care about. */
static bool agrees_with_claim(const verification *self, double noise)
{
    const ground *ground = self->ground;
    const leader *leader = &ground->leader;
    double shortfall = leader->value - ground->claim.value;
    double gap = fabs(shortfall) / AGREEMENT;
    if (gap <= larger(noise, 2 * DBL_EPSILON * fabs(ground->claim.value)) ||
        (shortfall >= 0 && shortfall <= MISSED_RISE * ground->claim.rise))
        return true;
    vector_add(ground->space.dimension, leader->point, -1, self->point, self->scratch);
    vector_scale(ground->space.dimension, 1 / AGREEMENT, self->scratch);
    return tolerance_met(&ground->tolerance, leader->point, self->scratch, leader->value, gap) !=
           QNES_OK;
}

/* The same share of each variable's size, since the model's own proportions are in doubt. */
static void choose_steps(verification *self)
{
    const space *space = &self->ground->space;
    double share = 0;
    for (int i = 0; i < space->dimension; i++) {
        self->steps[i] = larger(fabs(self->point[i]), space->step[i]);
        share = larger(OVERSHOOT * self->blur[i] / self->steps[i], share);
    }
    vector_scale(space->dimension, clamp(share, SHORTEST, LONGEST), self->steps);
    self->attempts = 0;
}

qnes_status verification_judge(verification *self, event event, handover found)
{
    ground *ground = self->ground;
    claim *claim = &ground->claim;
    bool is_first = claim->ending == QNES_OK;
    bool is_better = is_first || ground->leader.value < claim->value;
    if (is_better)
        vector_copy(ground->space.dimension, found.steps, self->blur);
    if ((event.kind == EVENT_PROVED && is_first) || ground->global)
        return event.ending;
    if (!is_first && agrees_with_claim(self, found.noise))
        return claim->ending;
    self->misses = is_better ? 0 : self->misses + 1;
    if (is_better) {
        claim->ending = event.ending;
        claim->value = ground->leader.value;
        vector_copy(ground->space.dimension, ground->leader.point, self->point);
    }
    choose_steps(self);
    return self->misses < MAX_MISSES ? QNES_OK : QNES_STAGNATED;
}

/* Both ways, since the rise onto a penalty would make any return look close. */
void verification_propose(const verification *self, batch *batch)
{
    random_pair(&self->ground->rng, batch, self->point, 1, self->steps);
}

event verification_absorb(verification *self, const batch *batch)
{
    ground *ground = self->ground;
    int lower = batch->values[1] < batch->values[0];
    if (isfinite(batch->values[lower])) {
        batch_read(batch, lower, ground->leader.point);
        ground->leader.value = batch->values[lower];
    } else if (++self->attempts < MAX_ATTEMPTS) {
        return GO_ON;
    }
    ground->claim.rise = fabs(ground->leader.value - ground->claim.value);
    return (event){.kind = EVENT_READY};
}
