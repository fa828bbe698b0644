#include "line_search.h"

#include "../solver.h"

int line_search_width(size_t workers)
{
    return (int)clamp((double)workers, 1, LINE_MAX_BATCH);
}

void line_search_reserve(line_search *self, int dimension, size_t workers, arena *memory)
{
    size_t trials = 1 + (size_t)line_search_width(workers) * LINE_MAX_ROUNDS;
    self->target = arena_doubles(memory, (size_t)dimension);
    self->direction = arena_doubles(memory, (size_t)dimension);
    self->trials = arena_take(memory, trials, sizeof(trial));
}

/* A coordinate that meets a bound lands exactly on it. */
void line_search_point(const qnes_solver *solver, double length, double *point)
{
    const line_search *self = &solver->newton.line;
    const space *space = &solver->space;
    int i = self->blocker;
    vector_add(space->dimension, self->target, length - 1, self->direction, point);
    if (length < 1)
        vector_add(space->dimension, solver->newton.x, length, self->direction, point);
    if (length == self->longest && length > 1)
        point[i] = self->direction[i] > 0 ? space->upper[i] : space->lower[i];
    space_clamp(space, point);
}

/* The k-th length of a batch. Idle workers take lengths above and below `next`, in turn. */
static double ladder(const line_search *self, int k, int width)
{
    int rung = k % 2 ? -(k + 1) / 2 : k / 2;
    double ratio = 1 + 2 / sqrt(width) / (self->rounds > 0 ? 2 : 1);
    return k == 0 ? self->next : self->next * pow(ratio, rung);
}

static void propose(qnes_solver *solver)
{
    line_search *self = &solver->newton.line;
    int width = line_search_width(solver->settings.workers);
    for (int k = 0; k < width && self->next > 0; k++) {
        double length = ladder(self, k, width);
        if (length > self->longest)
            continue;
        self->trials[self->count + solver->count].length = length;
        line_search_point(solver, length, solver_add_point(solver));
    }
}

static void insert(line_search *self, trial added)
{
    int place = self->count++;
    for (; self->trials[place - 1].length > added.length; place--)
        self->trials[place] = self->trials[place - 1];
    self->trials[place] = added;
    self->best += self->best >= place;
    if (added.value < self->trials[self->best].value)
        self->best = place;
}

/* The divided difference between two trials; between x and itself it is the slope. */
static double chord(const line_search *self, int from, int to)
{
    if (from < 0)
        return self->slope;
    const trial *a = &self->trials[from];
    const trial *b = &self->trials[to];
    return (b->value - a->value) / (b->length - a->length);
}

static double length_of(const line_search *self, int index)
{
    return index < 0 ? 0 : self->trials[index].length;
}

/* Half the curvature of the parabola through three trials in a row. */
static double bend(const line_search *self, int middle)
{
    return (chord(self, middle, middle + 1) - chord(self, middle - 1, middle)) /
           (length_of(self, middle + 1) - length_of(self, middle - 1));
}

/* The next length, or 0 if the search is over. */
static double choose_length(const line_search *self, int d)
{
    int best = self->best;
    double at = length_of(self, best);
    bool last = best + 1 == self->count;
    double beyond = last ? HUGE_VAL : length_of(self, best + 1);
    if (!last && !isfinite(self->trials[best + 1].value))
        return best == 0 ? (self->rounds == 1 ? (0.7) : (0.2)) * beyond : 0;
    int middle = last ? best - 1 : best;
    double half = bend(self, middle);
    double vertex = half > 0 ? (length_of(self, middle - 1) + length_of(self, middle)) / 2 -
                                   chord(self, middle - 1, middle) / (2 * half)
                             : (4) * at;
    if (best == 0)
        return clamp(vertex, (self->rounds < (3) ? (0.25) : (0.05)) * beyond, 0.5 * beyond);
    if (!last && chord(self, 0, best) < (0.9) * self->slope &&
        chord(self, 0, best) > (1.1) * self->slope)
        return at + (0.5) * (beyond - at);
    if (!last && self->rounds >= (3))
        return 0;
    vertex = smaller(smaller(vertex, (10) * at), self->longest);
    double near = (0.1) * pow(d / 5.0, -(0));
    return fabs(vertex - at) > near * at ? vertex : 0;
}

static void absorb(qnes_solver *solver, const double *values)
{
    line_search *self = &solver->newton.line;
    for (int k = 0; k < solver->count; k++)
        insert(self, (trial){self->trials[self->count].length, values[k]});
    self->rounds++;
    if (self->best == 0 && self->count > 1 &&
        self->trials[self->count - 1].value < self->trials[0].value + self->slack) {
        self->best = self->count - 1;
        self->done(solver);
        return;
    }
    int beyond = self->best + 1;
    self->walled = beyond < self->count && (!isfinite(self->trials[beyond].value) ||
                                            chord(self, self->best, beyond) > -(1e6) * self->slope);
    self->next = self->count > 1 ? choose_length(self, solver->space.dimension) : 0;
    int most = self->best == 0 ? self->patience : (int)(12);
    if (!(self->next > self->shortest) || self->rounds >= most)
        self->done(solver);
}

static const phase LINE_SEARCH = {.name = "newton", .propose = propose, .absorb = absorb};

void line_search_begin(qnes_solver *solver, int patience, sequel done)
{
    line_search *self = &solver->newton.line;
    self->done = done;
    double noise = solver->newton.noise.level;
    self->slack = -self->slope < 2 * (15) * noise && patience != 3 ? (4) * noise : 0;
    self->shortest = patience > 1 ? (1) * solver->newton.noise.level / -self->slope : 0;
    self->longest =
        1 + space_room(&solver->space, self->target, self->direction, 1, &self->blocker);
    self->trials[0] = (trial){0, solver->newton.value};
    self->count = 1;
    self->best = 0;
    self->rounds = 0;
    self->patience = patience;
    self->next = self->slope < 0 ? 1 : 0;
    solver->phase = &LINE_SEARCH;
}
