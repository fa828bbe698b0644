#include "valley.h"

#include "../solver.h"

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
    self->wait = (int)(3);
}

/* The floor is where the model has its minimum across the latest step, which is column 0. */
static void add_mark(valley *self, const newton *newton)
{
    const model *model = &newton->model;
    int d = model->dimension;
    double *mark = self->marks[VALLEY_MARKS - 1];
    for (int k = VALLEY_MARKS - 1; k > 0; k--) {
        self->marks[k] = self->marks[k - 1];
        self->values[k] = self->values[k - 1];
    }
    self->marks[0] = mark;
    self->values[0] = newton->value;
    self->mark_count++;
    vector_copy(d, newton->x, mark);
    matrix_add_product(d, model->free - 1, -(1), model_column(model, 1), model->gradient + 1, mark);
}

/* The parameter is the length of the chords, in units of the latest. False if the marks double
 * back. */
static bool fit_parabola(valley *self, int d)
{
    double *late = self->tangent;
    double *early = self->bend;
    vector_add(d, self->marks[0], -1, self->marks[1], late);
    vector_add(d, self->marks[1], -1, self->marks[2], early);
    double late_length = vector_norm(d, late);
    double ratio = vector_norm(d, early) / late_length;
    if (!(vector_dot(d, late, early) > (0.9) * ratio * late_length * late_length))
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
    if (--self->wait > 0 || newton->model.free < 2 || !newton->secant.valid || !(1))
        return false;
    self->wait = (int)(3);
    add_mark(self, newton);
    double late = self->values[1] - self->values[0];
    double early = self->values[2] - self->values[1];
    return self->mark_count >= VALLEY_MARKS && late > (0.3) * early &&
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

/* Whatever each column has along the old tangent now lies along the new one. */
static void carry_model(valley *self, model *model, double *along)
{
    int d = model->dimension;
    for (int j = model->free; j < d; j++)
        self->bend[model->axis[j]] = 0;
    double weight = 2 * self->best_length / vector_dot(d, self->tangent, self->tangent);
    cblas_dgemv(CblasColMajor, CblasTrans, d, model->free, weight * (1), model->factor, d,
                self->tangent, 1, 0, along, 1);
    cblas_dger(CblasColMajor, d, model->free, 1, self->bend, 1, along, 1, model->factor, d);
}

static void absorb(qnes_solver *solver, const double *values)
{
    newton *newton = &solver->newton;
    valley *self = &newton->valley;
    double late = self->values[1] - self->values[0];
    double hope = self->length * late;
    bool better = values[0] < newton->value + (1) * hope;
    if (better) {
        self->landing = values[0];
        self->best_length = self->length;
    }
    self->trials++;
    if (better && self->length >= (1) && self->trials < (4)) {
        self->length *= (2);
    } else if (self->best_length == 0 && self->trials < (2)) {
        self->length *= (0.4);
    } else {
        if (self->best_length > 0)
            carry_model(self, &newton->model, newton->scratch);
        self->done(solver);
    }
}

static const phase LEAP = {.name = "newton", .propose = propose, .absorb = absorb};

void valley_begin_leap(qnes_solver *solver, sequel done)
{
    newton *newton = &solver->newton;
    valley *self = &newton->valley;
    self->length = (1);
    self->best_length = 0;
    self->trials = 0;
    self->done = done;
    solver->phase = &LEAP;
}
