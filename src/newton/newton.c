#include "newton.h"

#include <float.h>

#include "../solver.h"
#include "bounds.h"
#include "secant.h"

int newton_max_batch(int dimension, size_t workers)
{
    return (int)larger(larger(2 * dimension, 8), line_search_width(workers));
}

void newton_reserve(newton *self, int dimension, size_t workers, arena *memory)
{
    self->x = arena_doubles(memory, (size_t)dimension);
    self->scratch = arena_doubles(memory, (size_t)dimension);
    self->change = arena_doubles(memory, (size_t)dimension);
    model_reserve(&self->model, dimension, memory);
    frame_reserve(&self->frame, dimension, memory);
    line_search_reserve(&self->line, dimension, workers, memory);
}

static void begin_frame(qnes_solver *solver, bool mirrored)
{
    newton *self = &solver->newton;
    model *model = &self->model;
    noise_update(solver);
    double floor = sqrt(self->noise.level);
    bool noisy = (3) * floor > (0.03) * self->reach && self->noise.measured > 0;
    mirrored = mirrored || noisy;
    self->mirrored = mirrored;
    self->radius = mirrored ? larger((0.01) * self->reach, (10) * floor)
                            : larger((1e-5) * self->reach, (3) * floor);
    bounds_hold(model, &solver->space, self->x, self->radius);
    int d = model->dimension;
    double lost = vector_norm(d - model->free, model->step + model->free);
    if (self->has_step)
        secant_align(model);
    if (model->free == 0 || lost > (1) * fabs(model->step[0]))
        self->has_step = false;
    double expected =
        self->radius * (self->radius + self->reach + vector_norm(model->free, model->gradient));
    frame_begin(solver, mirrored ? 2 : 1, self->radius,
                larger((1e8) * expected, 1e3 * fabs(self->value)));
    if (!mirrored && self->has_step && lost == 0 && isfinite(self->end_slope) && !self->rough &&
        d <= (0)) {
        self->frame.rays[0].wanted = 0;
        self->frame.rays[0].slope = self->end_slope / model->step[0];
    }
}

void newton_begin(qnes_solver *solver, double radius, bool calibrate)
{
    newton *self = &solver->newton;
    vector_copy(solver->space.dimension, solver->leader, self->x);
    self->value = solver->leader_value;
    model_reset(&self->model);
    self->steps = self->failures = self->calm = self->since_mirrored = 0;
    self->since_probe = 1000;
    self->has_step = false;
    self->rough = true;
    self->frame.calibrating = calibrate;
    if (!calibrate) {
        self->reach = radius / (0.01);
        begin_frame(solver, true);
        return;
    }
    self->noise = (noise){.level = DBL_EPSILON * fabs(self->value)};
    self->mirrored = true;
    self->radius = radius * (1);
    frame_begin(solver, 2, self->radius, self->value != 0 ? (1e8) * fabs(self->value) : HUGE_VAL);
}

static void calibrate(newton *self)
{
    model *model = &self->model;
    double reach = 0;
    for (int j = 0; j < model->dimension; j++) {
        const ray *ray = &self->frame.rays[j];
        model->gradient[j] = ray->slope;
        double r = ray->count ? fabs(ray->offset[0]) : 1;
        double c = larger(fabs(ray->curvature), fabs(ray->slope) / (r * (1e3)));
        if (!(c * r * r > self->noise.level))
            c = 0;
        self->scratch[j] = c;
        reach = larger(reach, sqrt(c) * r);
    }
    for (int j = 0; j < model->dimension; j++) {
        double c = self->scratch[j] > 0 ? self->scratch[j] : reach * reach;
        if (c > 0 && isfinite(c))
            model_scale(model, j, 1 / sqrt(c));
    }
    self->reach = reach;
    self->radius = reach;
}

static void update_model(newton *self)
{
    model *model = &self->model;
    int d = model->dimension;
    ray *rays = self->frame.rays;
    double *y = self->change;
    double *c = self->scratch;
    for (int j = 0; j < d; j++) {
        y[j] = rays[j].slope - model->gradient[j];
        model->gradient[j] = rays[j].slope;
        c[j] = fabs(rays[j].curvature);
        if (rays[j].count == 2 &&
            c[j] * fabs(rays[j].offset[0] * rays[j].offset[1]) < (3) * self->noise.level &&
            fabs(rays[j].slope * rays[j].offset[0]) < (3) * self->noise.level)
            c[j] = NAN;
    }
    int first = 0;
    if (self->has_step) {
        double s = model->step[0];
        double k = y[0] / s;
        double ny = vector_norm(model->free, y);
        if (k > 0 && fabs(y[0]) > (1e-8) * ny) {
            for (int j = 1; j < model->free; j++) {
                model_shear(model, j, 0, -y[j] / y[0]);
                if ((0) > 0 && isfinite(c[j]))
                    c[j] = larger(c[j] - y[j] * y[j] / (s * y[0]), (0) * c[j]);
            }
            double tau = pow(clamp(k, (1), (1)), (0.5));
            for (int j = 1; j < model->free; j++)
                if (!isfinite(c[j]) && tau != 1)
                    model_scale(model, j, 1 / sqrt(tau));
            double end = k;
            if ((0)) {
                double gain = self->line.trials[0].value - self->value;
                double dk = (0) * (2 * gain + s * (2 * rays[0].slope - y[0])) / s / s;
                end = clamp(k + dk, k / (3), k * (3));
            }
            if ((0) && isfinite(c[0]))
                end = clamp(c[0], k / 10, k * 10);
            model_scale(model, 0, 1 / sqrt(end));
            first = 1;
        } else if (k <= 0 && !isfinite(c[0])) {
            model_scale(model, 0, (1));
        }
    }
    for (int j = first; j < d; j++)
        if (isfinite(c[j]))
            model_scale(model, j, 1 / sqrt(clamp(c[j], (0.25), (4e4))));
}

static void stall(qnes_solver *solver, qnes_status why)
{
    strategy_after_newton(solver, why);
}

static void fail(qnes_solver *solver)
{
    newton *self = &solver->newton;
    self->has_step = false;
    self->rough = true;
    if (++self->failures >= (3)) {
        stall(solver, QNES_OK);
        return;
    }
    self->probing_frame = false;
    if (self->steps > 1 && self->since_probe > 0)
        noise_begin_probe(solver);
    else
        newton_after_probe(solver, false);
}

static void take_step(qnes_solver *solver)
{
    newton *self = &solver->newton;
    model *model = &self->model;
    line_search *line = &self->line;
    int d = model->dimension;
    bool first = self->frame.calibrating;
    if (first)
        calibrate(self);
    else
        update_model(self);
    self->frame.calibrating = false;
    self->steps++;
    solver->iterations++;
    bounds_release(model, &solver->space, self->x);
    double norm = vector_norm(model->free, model->gradient);
    double cap = (first ? (1e9) : (1e9)) * self->reach;
    double share = smaller(cap / norm, 1);
    bounds_plan_step(model, &solver->space, self->x, share, line->target, self->scratch);
    vector_add(d, line->target, -1, self->x, line->direction);
    solver_show_step(solver, line->direction);
    double slope = vector_dot(d, model->gradient, model->step);
    if (!isfinite(slope) || !isfinite(vector_norm(d, line->direction))) {
        stall(solver, QNES_OK);
        return;
    }
    self->small = share < 1 ? QNES_OK
                            : tolerance_met(&solver->tolerance, self->x, line->direction,
                                            self->value, -slope / 2);
    if (self->small == QNES_OK && -slope < 4 * self->noise.level)
        self->small = QNES_PRECISION_REACHED;
    line_search_begin(solver, slope, self->small ? 1 : (int)(4));
}

void newton_after_frame(qnes_solver *solver)
{
    newton *self = &solver->newton;
    model *model = &self->model;
    if (!self->frame.calibrating && self->since_probe > (10)) {
        double sum = 0;
        for (int j = 0; j < model->free; j++)
            sum += self->frame.rays[j].slope * self->frame.rays[j].slope;
        if (sqrt(sum) > (10) * larger(self->reach, vector_norm(model->free, model->gradient))) {
            self->probing_frame = true;
            noise_begin_probe(solver);
            return;
        }
    }
    take_step(solver);
}

void newton_after_probe(qnes_solver *solver, bool louder)
{
    newton *self = &solver->newton;
    self->since_probe = 0;
    if (self->probing_frame && !louder) {
        take_step(solver);
        return;
    }
    if (louder && self->failures > 0)
        self->failures--;
    else if (!louder && self->mirrored)
        self->reach /= 10;
    begin_frame(solver, true);
}

void newton_after_line_search(qnes_solver *solver)
{
    newton *self = &solver->newton;
    model *model = &self->model;
    line_search *line = &self->line;
    int d = model->dimension;
    trial best = line->trials[line->best];
    self->since_probe++;
    double gain = self->value - best.value;
    bool frame_won = solver->leader_value < best.value - (0) * gain && self->mirrored;
    if (line->best > 0 && !frame_won) {
        line_search_point(solver, best.length, self->scratch);
        vector_copy(d, self->scratch, self->x);
        self->value = best.value;
        vector_scale(d, best.length, model->step);
        line_search_shape(line, &self->end_slope, &self->end_curvature);
        self->end_slope *= best.length;
        self->end_curvature *= best.length * best.length;
        self->reach = vector_norm(d, model->step);
        self->has_step = self->steps > 1 || (1);
        self->rough = self->steps == 1;
    } else {
        vector_copy(d, solver->leader, self->x);
        gain = self->value - solver->leader_value;
        self->value = solver->leader_value;
        self->has_step = false;
    }
    if (self->small && gain <= -2 * line->slope + 4 * self->noise.level) {
        if (++self->calm >= 2) {
            stall(solver, self->small);
            return;
        }
        begin_frame(solver, true);
        return;
    }
    self->calm = 0;
    if (line->best == 0 || best.length < (0.001)) {
        if (self->steps == 1 && gain > 0)
            begin_frame(solver, true);
        else
            fail(solver);
        return;
    }
    self->failures = 0;
    self->since_mirrored = self->mirrored ? 1 : self->since_mirrored + 1;
    bool off = best.length > (1e9) || best.length < (0);
    begin_frame(solver,
                frame_won || off || self->since_mirrored >= (3) + (0) * d || self->steps < (2));
}
