#include "idle_variables.h"

#include <float.h>

/* In units of a variable's start and step. One without effect there may still have had a step far
 * too small, and gets a second limit at this size in the user's units. */
static const double DISTANCE = 1e3;

/* Two of the points lie on the limit, this share of it apart, so that their values differ by noise
 * alone. An effect is clear if it is this many times that difference. */
static const double SPACING = 1e-7;
static const double CLEAR_EFFECT = 100;

/* Below this share of f, an effect may be a few steps of rounding, which two points so close would
 * share. The third lies further off, where a true effect makes a small difference too. */
static const double FAINT_EFFECT = 1e-8;
static const double WIDE_SPACING = 1e-3;

/* A finding is stale once the evaluations have doubled, or |f| has fallen to this share. */
static const double STALE_SHARE = 1e-4;

void idle_variables_reserve(idle_variables *self, const ground *ground, arena *memory)
{
    size_t d = (size_t)ground->space.dimension;
    self->ground = ground;
    self->limit = arena_doubles(memory, d);
    self->idle = arena_take(memory, d, sizeof *self->idle);
    self->aside = arena_doubles(memory, TEST_POINTS * (size_t)ground->space.n);
}

/* A global search must see its whole box. */
void idle_variables_reset(idle_variables *self)
{
    const ground *ground = self->ground;

    for (int i = 0; i < ground->space.dimension; i++) {
        double size = larger(fabs(ground->current.point[i]), ground->space.step[i]);
        self->limit[i] = ground->global ? HUGE_VAL : DISTANCE * size;
        self->idle[i].evaluations = 0;
    }
    self->tested = -1;
    self->waiting = 0;
}

/* A search that has drifted out already is compared with points at the start. */
static void propose_test(idle_variables *self, batch *batch, int i, double side)
{
    const space *space = &self->ground->space;
    const double *x = self->ground->current.point;
    double limit = copysign(self->limit[i], side);
    double place = x[i] / limit > 0.5 ? space->start[i] : limit;
    double places[TEST_POINTS] = {place, place - SPACING * limit, place - WIDE_SPACING * limit};
    self->tested = i;

    self->waiting = batch->count;
    vector_copy(TEST_POINTS * space->n, batch->points, self->aside);
    batch->count = 0;
    for (int k = 0; k < TEST_POINTS; k++) {
        double *point = batch_add(batch);
        vector_copy(space->dimension, x, point);
        point[i] = places[k];
    }
}

/* A variable may come to matter as the others move, or as f and its rounding shrink. */
static bool is_in_doubt(const idle_variables *self, int i, uint64_t evaluations)
{
    return evaluations >= 2 * self->idle[i].evaluations ||
           fabs(self->ground->current.outputs[0]) < STALE_SHARE * self->idle[i].size;
}

void idle_variables_screen(idle_variables *self, batch *batch, uint64_t evaluations)
{
    for (int k = 0; k < batch->count && isfinite(self->ground->current.outputs[0]); k++) {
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

/* On output i, where 0 is f. */
static bool shows_effect(const idle_variables *self, const batch *batch, int i)
{
    double before = self->ground->current.outputs[i];
    double values[TEST_POINTS];
    for (int k = 0; k < TEST_POINTS; k++)
        values[k] = i == 0 ? batch->values[k] : batch_constraints(batch, k)[i - 1];
    double effect = fabs(values[0] - before);
    bool faint = effect <= FAINT_EFFECT * fabs(before);
    double noise = fabs(values[faint ? 2 : 1] - values[0]);
    return isinf(effect) || (effect > CLEAR_EFFECT * noise && (noise > 0 || !faint));
}

bool idle_variables_absorb(idle_variables *self, const batch *batch, uint64_t evaluations)
{
    int i = self->tested;
    if (i < 0)
        return false;
    double second = DISTANCE / batch->space->unit[i];
    bool matters = false;
    for (int output = 0; output <= batch->widths.constraints; output++)
        matters = matters || shows_effect(self, batch, output);
    if (matters)
        self->limit[i] = HUGE_VAL;
    else if (second > self->limit[i])
        self->limit[i] = second;
    else
        self->idle[i] = (idle_finding){evaluations, fabs(self->ground->current.outputs[0])};
    self->tested = -1;
    return true;
}

bool idle_variables_restore(idle_variables *self, batch *batch)
{
    if (self->waiting == 0)
        return false;
    vector_copy(TEST_POINTS * batch->space->n, self->aside, batch->points);
    batch->count = self->waiting;
    self->waiting = 0;
    return true;
}
