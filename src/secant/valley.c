#include "valley.h"

/* Iterations between marks. Closer marks show their own errors more than the valley's bend. */
enum {
    MARK_WAIT = 3
};

/* A leap needs the decrease between the latest marks to be at least this share of the one before,
 * and the chords between the marks to have at least this cosine. */
static const double STEADY_SHARE = 0.3;
static const double LEAST_COSINE = 0.9;

/* The first trial goes as far as the latest chord. It is doubled while that works, up to the
 * longest, and otherwise cut once. */
static const double LONGEST_LEAP = 8;
static const double SHORT_LEAP = 0.4;

void valley_reserve(valley *self, int dimension, arena *memory)
{
    for (int k = 0; k < VALLEY_MARKS; k++)
        self->marks[k] = arena_doubles(memory, (size_t)dimension);
    self->tangent = arena_doubles(memory, (size_t)dimension);
    self->bend = arena_doubles(memory, (size_t)dimension);
    self->along = arena_doubles(memory, (size_t)dimension);
    self->turn = arena_doubles(memory, (size_t)dimension);
}

void valley_reset(valley *self)
{
    self->mark_count = 0;
    self->wait = MARK_WAIT;
}

/* The floor is where the model has its minimum across the latest step, which is column 0. */
static void add_mark(valley *self, const metric *metric, double record)
{
    int d = metric->dimension;
    double *mark = self->marks[VALLEY_MARKS - 1];
    for (int k = VALLEY_MARKS - 1; k > 0; k--) {
        self->marks[k] = self->marks[k - 1];
        self->records[k] = self->records[k - 1];
    }
    self->marks[0] = mark;
    self->records[0] = record;
    self->mark_count++;
    vector_copy(d, metric->x, mark);
    matrix_add_product(d, metric->free - 1, -1, metric_column(metric, 1), metric->gradient + 1,
                       mark);
}

/* The decrease up to mark k from the one before it. */
static double decrease(const valley *self, int k)
{
    return self->records[k + 1] - self->records[k];
}

/* The parameter is the length of the chords, in units of the latest. False if they do not line up.
 */
static bool fit_parabola(valley *self, int d)
{
    double *late = self->tangent;
    double *early = self->bend;
    vector_add(d, self->marks[0], -1, self->marks[1], late);
    vector_add(d, self->marks[1], -1, self->marks[2], early);
    double late_length = vector_norm(d, late);
    double ratio = vector_norm(d, early) / late_length;
    if (!(vector_dot(d, late, early) > LEAST_COSINE * ratio * late_length * late_length))
        return false;
    for (int i = 0; i < d; i++) {
        self->bend[i] = (late[i] - early[i] / ratio) / (1 + ratio);
        self->tangent[i] = late[i] + self->bend[i];
    }
    return true;
}

bool valley_note(valley *self, const metric *metric, bool followed, double record)
{
    if (--self->wait > 0 || metric->free < 2 || !followed)
        return false;
    self->wait = MARK_WAIT;
    add_mark(self, metric, record);
    return self->mark_count >= VALLEY_MARKS &&
           decrease(self, 0) > STEADY_SHARE * decrease(self, 1) &&
           fit_parabola(self, metric->dimension);
}

void valley_point(const valley *self, const space *space, double length, double *point)
{
    int d = space->dimension;
    vector_add(d, self->marks[0], length, self->tangent, point);
    vector_add(d, point, length * length, self->bend, point);
    space_clamp(space, point);
}

void valley_propose(const valley *self, const metric *metric, batch *batch)
{
    valley_point(self, metric->space, self->length, batch_add(batch));
}

/* Whatever each free column has along the old tangent now lies along the new one. */
static void carry_model(const valley *self, metric *metric)
{
    double *along = self->along;
    double *turn = self->turn;
    int d = metric->dimension;
    vector_copy(d, self->bend, turn);
    for (int j = metric->free; j < d; j++)
        turn[metric->axis[j]] = 0;
    double weight = 2 * self->landing.length / vector_dot(d, self->tangent, self->tangent);
    cblas_dgemv(CblasColMajor, CblasTrans, d, metric->free, weight, metric->factor, d,
                self->tangent, 1, 0, along, 1);
    cblas_dger(CblasColMajor, d, metric->free, 1, turn, 1, along, 1, metric->factor, d);
}

/* A leap may land as far above x as the floor is expected to lie below: the next step comes down.
 */
bool valley_absorb(valley *self, metric *metric, double value)
{
    bool lands = value < metric->value + self->length * decrease(self, 0);
    if (lands)
        self->landing = (trial){self->length, value};
    if (lands && self->length >= 1 && self->length < LONGEST_LEAP) {
        self->length *= 2;
    } else if (!lands && self->length == 1) {
        self->length = SHORT_LEAP;
    } else {
        if (self->landing.length > 0)
            carry_model(self, metric);
        return true;
    }
    return false;
}

void valley_begin_leap(valley *self)
{
    self->length = 1;
    self->landing.length = 0;
}
