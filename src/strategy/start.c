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
    const ground *ground = self->ground;
    for (int pair = 0; pair < pairs(self); pair++)
        random_pair(pair == 0 ? NULL : &ground->rng, batch, ground->leader.point,
                    search_radius(self->round), ground->space.step);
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
