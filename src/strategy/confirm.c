#include "confirm.h"

#include <float.h>

/* A search that ends this share of the rise above the claim has missed it, and proves nothing. */
static const double MISSED_RISE = 1e-3;
enum {
    MAX_MISSES = 2
};

/* Two results agree if they differ by this many tolerances, or noise levels. */
static const double AGREEMENT = 10;

void confirm_reserve(confirm *self, ground *ground, arena *memory)
{
    self->ground = ground;
    self->blur = arena_doubles(memory, (size_t)ground->space.dimension);
    self->scratch = arena_doubles(memory, (size_t)ground->space.dimension);
}

void confirm_reset(confirm *self)
{
    self->ground->claim.ending = QNES_OK;
}

/* Whether the leader and the claim differ by nothing that the user would care about. */
static bool agrees_with_claim(const confirm *self, double noise)
{
    const claim *claim = &self->ground->claim;
    const leader *leader = &self->ground->leader;
    double shortfall = leader->value - claim->value;
    double gap = fabs(shortfall) / AGREEMENT;
    if (gap <= larger(noise, 2 * DBL_EPSILON * fabs(claim->value)) ||
        (shortfall >= 0 && shortfall <= MISSED_RISE * claim->rise))
        return true;
    double *change = self->scratch;
    vector_add(claim->dimension, leader->point, -1, claim->point, change);
    vector_scale(claim->dimension, 1 / AGREEMENT, change);
    return tolerance_met(&self->ground->tolerance, leader->point, change, leader->value, gap) !=
           QNES_OK;
}

qnes_status confirm_judge(confirm *self, event event, handover found)
{
    claim *claim = &self->ground->claim;
    const leader *leader = &self->ground->leader;
    bool first = claim->ending == QNES_OK;
    bool better = first || leader->value < claim->value;
    if (event.kind == EVENT_PROVED || (event.kind == EVENT_CLAIMED && better))
        vector_copy(claim->dimension, found.steps, self->blur);

    if (event.kind == EVENT_PROVED || self->ground->global) {
        self->model_holds = event.kind == EVENT_PROVED && event.smooth;
        return event.ending;
    }
    if (event.kind == EVENT_RETURNED || (!first && agrees_with_claim(self, found.noise))) {
        self->model_holds = claim->keeps_model && event.smooth;
        return claim->ending;
    }
    self->model_holds = first && event.smooth;
    if (!better)
        return ++self->misses < MAX_MISSES ? QNES_OK : QNES_STAGNATED;
    claim->ending = event.ending;
    claim->value = leader->value;
    vector_copy(claim->dimension, leader->point, claim->point);
    self->misses = 0;
    return QNES_OK;
}
