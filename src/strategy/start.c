#include "start.h"

/* Around a start that fails, this many rounds of d mirrored pairs are tried, and no fewer than
 * MIN_PAIRS. Two rounds in three widen the radius, from one initial step to a million; the third
 * narrows it to a millionth. */
enum {
    SEARCH_ROUNDS = 60,
    MIN_PAIRS = 4
};

static int pairs(const start *self)
{
    return (int)larger(self->ground->space.dimension, MIN_PAIRS);
}

int start_reserve(start *self, const ground *ground)
{
    self->ground = ground;
    return 2 * pairs(self);
}

void start_begin(start *self)
{
    self->round = -1;
}

static double search_radius(int round)
{
    int cycle = round / 3;
    return round % 3 == 2 ? ldexp(1, -cycle - 1) : pow(2, cycle + 0.5 * (round % 3));
}

/* A domain such as x > 0 is a single orthant, which random directions miss in high dimensions. So
 * each round tries the diagonal as well. */
static void propose_round(const start *self, batch *batch)
{
    const space *space = &self->ground->space;
    const double *centre = self->ground->leader.point;
    double radius = search_radius(self->round);
    for (int pair = 0; pair < pairs(self); pair++) {
        double *plus = batch_add(batch);
        double *minus = batch_add(batch);
        random_normal(&self->ground->rng, space->dimension, plus);
        for (int i = 0; i < space->dimension; i++) {
            double offset = radius * space->step[i] * (pair == 0 ? 1 : plus[i]);
            plus[i] = centre[i] + offset;
            minus[i] = centre[i] - offset;
            space_reflect(space, i, &plus[i]);
            space_reflect(space, i, &minus[i]);
        }
    }
}

void start_propose(const start *self, batch *batch)
{
    const ground *ground = self->ground;
    if (self->round >= 0)
        propose_round(self, batch);
    else if (!isfinite(ground->leader.value))
        vector_copy(ground->space.dimension, ground->leader.point, batch_add(batch));
}

event start_absorb(start *self)
{
    if (isfinite(self->ground->leader.value))
        return (event){.kind = EVENT_READY};
    bool goes_on = ++self->round < SEARCH_ROUNDS && self->ground->space.dimension > 0;
    return goes_on ? GO_ON : (event){.kind = EVENT_EXHAUSTED};
}
