#include "line_search.h"

enum {
    MAX_WIDTH = 32,
    MAX_ROUNDS = 12
};

/* Rounds without a decrease after which a search of each purpose gives up. */
static const int PATIENCE[] = {[LINE_DESCEND] = 8, [LINE_POLISH] = 1};

/* The search is over once the parabola's vertex is this near the best trial, relative to its
 * length, or after so many rounds with the minimum bracketed. The next frame costs d evaluations,
 * so a fairly exact search pays. */
static const double NEAR_ENOUGH = 0.15;
enum {
    BRACKETED_ROUNDS = 3
};

/* Limits on the next length, as multiples of one that was too long. The first rounds are gentle,
 * since a parabola underrates a steep side. A first failure to evaluate may be sporadic. */
static const double LONGEST_BACKTRACK = 0.5;
static const double GENTLE_BACKTRACK = 0.25;
static const double SHORTEST_BACKTRACK = 0.05;
static const double FIRST_WALL_BACKTRACK = 0.7;
static const double WALL_BACKTRACK = 0.2;

/* The same for a length that was too short. Past GALLOP, with no vertex near, the length is
 * squared, so that a single search shows an objective to be unbounded. */
static const double BLIND_GROWTH = 4;
static const double MAX_GROWTH = 10;
static const double GALLOP = 1e3;
static const double MAX_GALLOP_GROWTH = 1e30;

/* Up to a trial whose chord is this near the slope, f is straight. */
static const double STRAIGHTNESS = 0.1;

/* A chord this many times as steep as the descent is a jump. */
static const double CLIFF = 1e6;

/* In noise levels: a predicted decrease that noise could hide, and the slack for it (after the
 * relaxed Armijo condition of Berahas, Byrd and Nocedal 2019). */
static const double HIDDEN_DECREASE = 15;
static const double SLACK = 4;

void line_search_reserve(line_search *self, int dimension, size_t workers, arena *memory)
{
    self->width = (int)clamp((double)workers, 1, MAX_WIDTH);
    size_t trials = 1 + (size_t)self->width * MAX_ROUNDS;
    self->target = arena_doubles(memory, (size_t)dimension);
    self->direction = arena_doubles(memory, (size_t)dimension);
    self->trials = arena_take(memory, trials, sizeof(trial));
}

/* Long steps are measured from the target, so that what lies on a bound there stays exactly on it.
 */
void line_search_point(const line_search *self, const metric *metric, double length, double *point)
{
    const space *space = metric->space;
    int i = self->blocker;
    if (length < 1)
        vector_add(space->dimension, metric->x, length, self->direction, point);
    else
        vector_add(space->dimension, self->target, length - 1, self->direction, point);
    if (length == self->longest && length > 1)
        point[i] = self->direction[i] > 0 ? space->upper[i] : space->lower[i];
    space_clamp(space, point);
}

/* The k-th length of a batch. Idle workers take lengths below and above `next` in turn: the more
 * of them, and the later the round, the closer the rungs. */
static double ladder(const line_search *self, int k)
{
    int rung = k % 2 ? -(k + 1) / 2 : k / 2;
    return k == 0 ? self->next
                  : self->next * pow(1 + (self->rounds > 0 ? 1 : 2) / sqrt(self->width), rung);
}

void line_search_propose(line_search *self, const metric *metric, batch *batch)
{
    for (int k = 0; k < self->width && self->next > 0; k++) {
        double length = ladder(self, k);
        if (length > self->longest)
            continue;
        self->trials[self->count + batch->count].length = length;
        line_search_point(self, metric, length, batch_add(batch));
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

/* Index −1 stands for x a second time, so that the slope there acts as one more point. */
static double length_of(const line_search *self, int index)
{
    return index < 0 ? 0 : self->trials[index].length;
}

static double chord(const line_search *self, int from, int to)
{
    if (from < 0)
        return self->slope;
    const trial *a = &self->trials[from];
    const trial *b = &self->trials[to];
    return (b->value - a->value) / (b->length - a->length);
}

/* Of the parabola through trial `middle` and its neighbours; HUGE_VAL if it has no minimum. */
static double vertex(const line_search *self, int middle)
{
    double before = chord(self, middle - 1, middle);
    double bend = (chord(self, middle, middle + 1) - before) /
                  (length_of(self, middle + 1) - length_of(self, middle - 1));
    double midpoint = (length_of(self, middle - 1) + length_of(self, middle)) / 2;
    return bend > 0 ? midpoint - before / (2 * bend) : HUGE_VAL;
}

/* Each of these three gives the next length, or 0 if the search is over. */
static double backtrack(const line_search *self)
{
    trial shortest = self->trials[1];
    if (!isfinite(shortest.value))
        return (self->rounds == 1 ? FIRST_WALL_BACKTRACK : WALL_BACKTRACK) * shortest.length;
    double least = self->rounds < BRACKETED_ROUNDS ? GENTLE_BACKTRACK : SHORTEST_BACKTRACK;
    return clamp(vertex(self, 0), least * shortest.length, LONGEST_BACKTRACK * shortest.length);
}

static double interpolate(const line_search *self)
{
    double at = length_of(self, self->best);
    trial beyond = self->trials[self->best + 1];
    if (!isfinite(beyond.value))
        return 0;
    /* A step that stops short of a kink would teach the secant update nothing. */
    if (fabs(chord(self, 0, self->best) / self->slope - 1) < STRAIGHTNESS)
        return (at + beyond.length) / 2;
    double length = smaller(vertex(self, self->best), beyond.length);
    bool settled = self->rounds >= BRACKETED_ROUNDS || length == beyond.length;
    return settled || fabs(length - at) <= NEAR_ENOUGH * at ? 0 : length;
}

static double extrapolate(const line_search *self)
{
    double at = length_of(self, self->best);
    double length = vertex(self, self->best - 1);
    if (at > GALLOP && length > MAX_GROWTH * MAX_GROWTH * at)
        length = at * smaller(at, MAX_GALLOP_GROWTH);
    else
        length = isinf(length) ? BLIND_GROWTH * at : smaller(length, MAX_GROWTH * at);
    length = smaller(length, self->longest);
    return fabs(length - at) > NEAR_ENOUGH * at ? length : 0;
}

static double choose_length(const line_search *self)
{
    if (self->rounds >= (self->best == 0 ? PATIENCE[self->purpose] : MAX_ROUNDS) ||
        self->count == 1)
        return 0;
    if (self->best == 0)
        return backtrack(self);
    return self->best + 1 < self->count ? interpolate(self) : extrapolate(self);
}

bool line_search_absorb(line_search *self, const batch *batch)
{
    for (int k = 0; k < batch->count; k++)
        insert(self, (trial){self->trials[self->count].length, batch->values[k]});
    self->rounds++;
    int last = self->count - 1;
    bool on_trust =
        self->best == 0 && self->trials[last].value < self->trials[0].value + self->slack;
    if (on_trust)
        self->best = last;
    self->walled =
        self->best < last && chord(self, self->best, self->best + 1) > -CLIFF * self->slope;
    self->next = on_trust ? 0 : choose_length(self);
    return !(self->next > self->shortest);
}

void line_search_begin(line_search *self, const metric *metric, line_purpose purpose, double noise)
{
    bool hidden = -self->slope / 2 < HIDDEN_DECREASE * noise;
    self->purpose = purpose;
    self->slack = hidden ? SLACK * noise : 0;
    self->shortest = purpose == LINE_POLISH ? 0 : noise / fabs(self->slope);
    self->longest = 1 + space_room(metric->space, self->target, self->direction, 1, &self->blocker);
    self->trials[0] = (trial){0, metric->value};
    self->count = 1;
    self->best = 0;
    self->rounds = 0;
    self->next = self->slope < 0 ? 1 : 0;
}
