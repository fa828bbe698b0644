#include "coordinate_search.h"

#include <float.h>

/* Offsets run from 1/4096 of the initial step to 16 times it, or to the coordinate's size. */
enum {
    FIRST_DOUBLINGS = -12,
    LAST_DOUBLINGS = 4
};

/* A smaller share of f is no gain, whatever the tolerances. */
static const double ROUNDING = 1e3 * DBL_EPSILON;

void coordinate_search_reserve(coordinate_search *self, const ground *ground, arena *memory)
{
    self->ground = ground;
    self->centre = arena_doubles(memory, (size_t)ground->space.dimension);
    self->change = arena_doubles(memory, (size_t)ground->space.dimension);
}

static void begin_turn(coordinate_search *self, int coordinate)
{
    const leader *leader = &self->ground->leader;
    vector_copy(self->ground->space.dimension, leader->point, self->centre);
    self->coordinate = coordinate;
    self->value = self->latest[0] = self->latest[1] = leader->value;
    self->doublings = FIRST_DOUBLINGS;
    self->tied[0] = self->tied[1] = false;
}

void coordinate_search_begin(coordinate_search *self)
{
    self->has_gained = false;
    begin_turn(self, 0);
}

static double place(const coordinate_search *self, int side, int doublings)
{
    const space *space = &self->ground->space;
    int i = self->coordinate;
    double offset = ldexp(side ? -space->step[i] : space->step[i], doublings);
    return clamp(self->centre[i] + offset, space->lower[i], space->upper[i]);
}

void coordinate_search_propose(const coordinate_search *self, batch *batch)
{
    for (int side = 0; side < 2; side++) {
        if (isnan(self->latest[side]))
            continue;
        double *point = batch_add(batch);
        vector_copy(batch->space->dimension, self->centre, point);
        point[self->coordinate] = place(self, side, self->doublings);
    }
}

static bool has_gained(const coordinate_search *self)
{
    const ground *ground = self->ground;
    double gain = self->value - ground->leader.value;
    vector_add(ground->space.dimension, ground->leader.point, -1, self->centre, self->change);
    return (self->tied[0] || self->tied[1]) && gain > ROUNDING * fabs(self->value) &&
           !tolerance_met(&ground->tolerance, self->centre, self->change, self->value, gain);
}

bool coordinate_search_absorb(coordinate_search *self, const batch *batch)
{
    const double *values = batch->values;
    for (int side = 0; side < 2; side++) {
        if (isnan(self->latest[side]))
            continue;
        double value = *values++;
        bool has_room =
            place(self, side, self->doublings + 1) != place(self, side, self->doublings);
        self->tied[side] = self->tied[side] || (value == self->value && has_room);
        bool goes_on = self->tied[side] && value <= self->latest[side] && has_room;
        self->latest[side] = goes_on ? value : NAN;
    }
    int i = self->coordinate;
    bool is_near = self->doublings < LAST_DOUBLINGS ||
                   ldexp(batch->space->step[i], self->doublings) < fabs(self->centre[i]);
    self->doublings++;
    if (is_near && !(isnan(self->latest[0]) && isnan(self->latest[1])))
        return false;
    self->has_gained = self->has_gained || has_gained(self);
    begin_turn(self, self->coordinate + 1);
    return self->coordinate == batch->space->dimension;
}
