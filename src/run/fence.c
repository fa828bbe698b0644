#include "fence.h"

#include <float.h>

/* In units of a variable's start and step. One without effect there may still have had a step far
 * too small, and gets a second fence at this size in the user's units. */
static const double DISTANCE = 1e3;

/* Two of the points lie on the fence, this share of it apart, so that their values differ by noise
 * alone. An effect is clear if it is this many times that difference. */
static const double SPACING = 1e-7;
static const double CLEAR_EFFECT = 100;

/* Below this share of f, an effect may be a few steps of rounding, which two points so close would
 * share. The third lies further off, where a true effect makes a small difference too. */
static const double FAINT_EFFECT = 1e-8;
static const double WIDE_SPACING = 1e-3;

/* A finding is stale once the evaluations have doubled, or |f| has fallen to this share. */
static const double STALE_SHARE = 1e-4;

void fence_reserve(fence *self, const ground *ground, arena *memory)
{
    size_t d = (size_t)ground->space.dimension;
    self->ground = ground;
    self->limit = arena_doubles(memory, d);
    self->idle = arena_take(memory, d, sizeof *self->idle);
    self->aside = arena_doubles(memory, FENCE_POINTS * (size_t)ground->space.n);
}

/* A global search must see its whole box, and a variable may matter to the constraints alone. */
void fence_reset(fence *self)
{
    const ground *ground = self->ground;
    bool open = ground->global || ground->constraints.count > 0;
    for (int i = 0; i < ground->space.dimension; i++) {
        double size = larger(fabs(ground->leader.point[i]), ground->space.step[i]);
        self->limit[i] = open ? HUGE_VAL : DISTANCE * size;
        self->idle[i].evaluations = 0;
    }
    self->tested = -1;
    self->waiting = 0;
}

/* A leader that has drifted out already is compared with points at the start. */
static void propose_test(fence *self, batch *batch, int i, double side)
{
    const space *space = &self->ground->space;
    const leader *leader = &self->ground->leader;
    double limit = copysign(self->limit[i], side);
    double place = leader->point[i] / limit > 0.5 ? space->start[i] : limit;
    double places[FENCE_POINTS] = {place, place - SPACING * limit, place - WIDE_SPACING * limit};
    self->tested = i;
    self->before = leader->value;
    self->waiting = batch->count;
    vector_copy(FENCE_POINTS * space->n, batch->points, self->aside);
    batch->count = 0;
    for (int k = 0; k < FENCE_POINTS; k++) {
        double *point = batch_add(batch);
        vector_copy(space->dimension, leader->point, point);
        point[i] = places[k];
    }
}

/* A variable may come to matter as the others move, or as f and its rounding shrink. */
static bool is_in_doubt(const fence *self, int i, uint64_t evaluations)
{
    return evaluations >= 2 * self->idle[i].evaluations ||
           fabs(self->ground->leader.value) < STALE_SHARE * self->idle[i].size;
}

void fence_screen(fence *self, batch *batch, uint64_t evaluations)
{
    for (int k = 0; k < batch->count && isfinite(self->ground->leader.value); k++) {
        double *point = batch_point(batch, k);
        for (int i = 0; i < batch->space->dimension; i++) {
            if (!(fabs(point[i]) > self->limit[i]))
                continue;
            if (is_in_doubt(self, i, evaluations)) {
                propose_test(self, batch, i, point[i]);
                return;
            }
            point[i] = copysign(self->limit[i], point[i]);
        }
    }
}

static bool shows_effect(const double *values, double before)
{
    double effect = fabs(values[0] - before);
    bool faint = effect <= FAINT_EFFECT * fabs(before);
    double noise = fabs(values[faint ? 2 : 1] - values[0]);
    return isinf(effect) || (effect > CLEAR_EFFECT * noise && (noise > 0 || !faint));
}

bool fence_absorb(fence *self, const batch *batch, uint64_t evaluations)
{
    int i = self->tested;
    if (i < 0)
        return false;
    double second = DISTANCE / batch->space->unit[i];
    if (shows_effect(batch->values, self->before))
        self->limit[i] = HUGE_VAL;
    else if (second > self->limit[i])
        self->limit[i] = second;
    else
        self->idle[i] = (idle_finding){evaluations, fabs(self->before)};
    self->tested = -1;
    return true;
}

bool fence_restore(fence *self, batch *batch)
{
    if (self->waiting == 0)
        return false;
    vector_copy(FENCE_POINTS * batch->space->n, self->aside, batch->points);
    batch->count = self->waiting;
    self->waiting = 0;
    return true;
}
