#include "valley.h"

#include "../solver.h"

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
}

void valley_reset(valley *self)
{
    self->mark_count = 0;
    self->wait = MARK_WAIT;
}

/* The floor is where the model has its minimum across the latest step, which is column 0. */
static void add_mark(valley *self, const newton *newton)
{
    const model *model = &newton->model;
    int d = model->dimension;
    double *mark = self->marks[VALLEY_MARKS - 1];
    for (int k = VALLEY_MARKS - 1; k > 0; k--) {
        self->marks[k] = self->marks[k - 1];
        self->records[k] = self->records[k - 1];
    }
    self->marks[0] = mark;
    self->records[0] = newton->setback.record;
    self->mark_count++;
    vector_copy(d, newton->x, mark);
    matrix_add_product(d, model->free - 1, -1, model_column(model, 1), model->gradient + 1, mark);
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

bool valley_note(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    valley *self = &newton->valley;
    if (--self->wait > 0 || newton->model.free < 2 || !newton->secant.valid)
        return false;
    self->wait = MARK_WAIT;
    add_mark(self, newton);
    return self->mark_count >= VALLEY_MARKS &&
           decrease(self, 0) > STEADY_SHARE * decrease(self, 1) &&
           fit_parabola(self, solver->space.dimension);
}

void valley_point(const qnes_solver *solver, double length, double *point)
{
    const valley *self = &solver->newton.valley;
    int d = solver->space.dimension;
    vector_add(d, self->marks[0], length, self->tangent, point);
    vector_add(d, point, length * length, self->bend, point);
    space_clamp(&solver->space, point);
}

static void propose(qnes_solver *solver)
{
    valley_point(solver, solver->newton.valley.length, solver_add_point(solver));
}

/* Whatever each free column has along the old tangent now lies along the new one. */
static void carry_model(const valley *self, model *model, double *along, double *turn)
{
    int d = model->dimension;
    vector_copy(d, self->bend, turn);
    for (int j = model->free; j < d; j++)
        turn[model->axis[j]] = 0;
    double weight = 2 * self->landing.length / vector_dot(d, self->tangent, self->tangent);
    cblas_dgemv(CblasColMajor, CblasTrans, d, model->free, weight, model->factor, d, self->tangent,
                1, 0, along, 1);
    cblas_dger(CblasColMajor, d, model->free, 1, turn, 1, along, 1, model->factor, d);
}

/* A leap may land as far above x as the floor is expected to lie below: the next step comes down.
 */
static void absorb(qnes_solver *solver, const double *values)
{
    newton *newton = &solver->newton;
    valley *self = &newton->valley;
    bool lands = values[0] < newton->value + self->length * decrease(self, 0);
    if (lands)
        self->landing = (trial){self->length, values[0]};
    if (lands && self->length >= 1 && self->length < LONGEST_LEAP) {
        self->length *= 2;
    } else if (!lands && self->length == 1) {
        self->length = SHORT_LEAP;
    } else {
        if (self->landing.length > 0)
            carry_model(self, &newton->model, newton->scratch, newton->line.direction);
        self->done(solver);
    }
}

static const phase LEAP = {.name = "newton", .propose = propose, .absorb = absorb};

void valley_begin_leap(qnes_solver *solver, sequel done)
{
    valley *self = &solver->newton.valley;
    self->length = 1;
    self->landing.length = 0;
    self->done = done;
    solver->phase = &LEAP;
}
