#include "opening.h"

/* An axis is tried this often, and after each second time this much nearer. */
enum {
    MAX_ROUNDS = 10
};
static const double RETREAT = 0.2;

/* A wall raises f by this many times its size. It is looked for in the first rounds only. */
static const double WALL = 100;
enum {
    WALL_ROUNDS = 4
};

void opening_reserve(opening *self, models *models, arena *memory)
{
    int d = models->dimension;
    self->models = models;
    self->steps = arena_doubles(memory, (size_t)d);
    self->is_pending = arena_take(memory, (size_t)d, sizeof *self->is_pending);
    evaluation_reserve(&self->sample, d, models->count - 1, memory);
}

void opening_begin(opening *self, bool mirrored)
{
    for (int j = 0; j < self->models->dimension; j++)
        self->is_pending[j] = true;
    self->round = mirrored;
}

static double room(const opening *self, int j, double sign)
{
    const space *space = &self->models->ground->space;
    double x = self->models->centre->point[j];
    double gap = sign > 0 ? space->upper[j] - x : x - space->lower[j];
    return smaller(smaller(gap, space_first_room(space, j, x, sign)), self->steps[j]);
}

void opening_propose(const opening *self, batch *batch)
{
    int d = self->models->dimension;
    for (int j = 0; j < d; j++) {
        if (!self->is_pending[j])
            continue;
        double sign = room(self, j, 1) >= room(self, j, -1) ? 1 : -1;
        double move = sign * room(self, j, sign);
        double back = room(self, j, -sign);
        if (self->round % 2)
            move = back > RETREAT * fabs(move) ? -sign * back : move / 2;
        double *point = batch_add(batch);
        vector_copy(d, self->models->centre->point, point);
        point[j] += move;
    }
}

static bool is_up_a_wall(const opening *self)
{
    const models *models = self->models;
    double value = models->centre->values[0];
    bool is_first = models->memory.count <= models->dimension && self->round <= WALL_ROUNDS;
    return is_first && value != 0 && self->sample.values[0] - value > WALL * fabs(value);
}

bool opening_absorb(opening *self, const batch *batch)
{
    bool is_done = true;
    self->round++;
    for (int j = 0, next = 0; j < self->models->dimension; j++) {
        if (!self->is_pending[j])
            continue;
        evaluation_read(&self->sample, batch, next++);
        bool is_wall = isfinite(self->sample.values[0]) && is_up_a_wall(self);
        self->is_pending[j] = is_wall || !isfinite(self->sample.values[0]);
        if (!self->is_pending[j])
            memory_add(&self->models->memory, self->sample.point, self->sample.values);
        else if (is_wall || self->round % 2 == 0)
            self->steps[j] *= RETREAT;
        is_done = is_done && !self->is_pending[j];
    }
    return is_done || self->round == MAX_ROUNDS;
}
