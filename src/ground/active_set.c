#include "active_set.h"

#include <assert.h>

/* A normal that has less than this length outside the span of the held ones depends on them. */
static const double INDEPENDENCE = 1e-9;

/* A point this far out, as a share of the radius, is held by the ball. */
static const double RIM = 0.99;

/* Each row and each dimension allows this many changes of the active set. */
enum {
    CHANGES = 4
};

void active_set_reserve(active_set *self, int dimension, int capacity, arena *memory)
{
    size_t d = (size_t)dimension;
    self->dimension = dimension;
    self->rows = arena_take(memory, (size_t)capacity, sizeof *self->rows);
    self->normals = arena_doubles(memory, (size_t)capacity * d);
    self->order = arena_take(memory, d, sizeof *self->order);
    self->basis = arena_doubles(memory, d * d);
    self->triangle = arena_doubles(memory, d * d);
    ball_reserve(&self->ball, dimension, memory);
    self->move = arena_doubles(memory, d);
    self->slope = arena_doubles(memory, d);
    self->reduced = arena_doubles(memory, 2 * d);
    self->product = arena_doubles(memory, d * d);
    self->hessian = arena_doubles(memory, d * d);
}

void active_set_add(active_set *self, int name, const double *normal, double low, double high)
{
    int d = self->dimension;
    double length = vector_norm(d, normal);
    if (!isnormal(length) || (low < -length * self->reach && high > length * self->reach))
        return;
    for (int j = 0; j < d; j++)
        active_set_normal(self, self->count)[j] = normal[j] / length;
    self->rows[self->count++] =
        (active_row){.name = name, .length = length, .low = low / length, .high = high / length};
}

static bool is_independent(active_set *self, int row)
{
    int free = self->dimension - self->held;
    if (free == 0)
        return false;
    matrix_project(self->dimension, free, active_set_face(self), active_set_normal(self, row),
                   self->reduced);
    return vector_norm(free, self->reduced) > INDEPENDENCE;
}

/* Reflects the free columns so that only the first of them has a part along the row's normal. */
static void hold(active_set *self, int row, int side)
{
    int d = self->dimension;
    int free = d - self->held;
    assert(free > 0);
    double *column = matrix_column(self->triangle, d, self->held);
    double *mirror = column + self->held;
    matrix_project(d, d, self->basis, active_set_normal(self, row), column);
    double diagonal = -copysign(vector_norm(free, mirror), mirror[0]);
    mirror[0] -= diagonal;
    matrix_apply(d, free, active_set_face(self), mirror, self->slope);
    for (int j = 0; j < free; j++) {
        double *axis = matrix_column(active_set_face(self), d, j);
        vector_add(d, axis, mirror[j] / (diagonal * mirror[0]), self->slope, axis);
    }
    mirror[0] = diagonal;
    self->rows[row].side = side;
    self->order[self->held++] = row;
}

void active_set_rebuild(active_set *self)
{
    matrix_set_identity(self->dimension, self->basis);
    self->held = 0;
    for (int i = 0; i < self->count; i++) {
        int side = self->rows[i].side;
        self->rows[i].side = 0;
        if (side != 0 && is_independent(self, i))
            hold(self, i, side);
    }
}

void active_set_edge(const active_set *self, int k, double *move)
{
    int d = self->dimension;
    double *parts = self->reduced;
    vector_zero(self->held, parts);
    parts[k] = 1;
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, self->held, self->triangle, d,
                parts, 1);
    matrix_apply(d, self->held, self->basis, parts, move);
}

void active_set_reduce(active_set *self, const double *hessian, double *reduced)
{
    int d = self->dimension;
    int free = d - self->held;
    if (self->held == 0) {
        vector_copy(d * d, hessian, reduced);
        return;
    }
    matrix_multiply(d, d, free, hessian, active_set_face(self), self->product);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, free, free, d, 1, active_set_face(self), d,
                self->product, d, 0, reduced, free);
}

/* Sets the move from u to the least point of its face. */
static void aim(active_set *self, const double *gradient, const double *hessian, double radius,
                const double *u)
{
    int d = self->dimension;
    int free = d - self->held;
    double *now = self->reduced;
    double *goal = self->reduced + d;
    double *foot = self->product; /* the face's point nearest to the origin */
    vector_zero(d, self->move);
    if (free == 0)
        return;
    if (free == d) {
        ball_solve(&self->ball, d, gradient, hessian, radius, goal);
        vector_add(d, goal, -1, u, self->move);
        return;
    }
    matrix_project(d, free, active_set_face(self), u, now);
    vector_copy(d, u, foot);
    matrix_add_product(d, free, -1, active_set_face(self), now, foot);
    double room = radius * radius - vector_dot(d, foot, foot);
    if (!(room > 0))
        return;
    vector_copy(d, gradient, self->slope);
    matrix_add_product(d, d, 1, hessian, foot, self->slope);
    matrix_project(d, free, active_set_face(self), self->slope, self->move);
    active_set_reduce(self, hessian, self->hessian);
    ball_solve(&self->ball, free, self->move, self->hessian, sqrt(room), goal);
    vector_add(free, goal, -1, now, goal);
    matrix_apply(d, free, active_set_face(self), goal, self->move);
}

/* Moves as far as the rows allow. Returns the share of the move, and holds the row that ends it. */
static double advance(active_set *self, double *u)
{
    int d = self->dimension;
    int blocker = -1;
    int side = 0;
    double share = 1;
    for (int i = 0; i < self->count; i++) {
        const active_row *row = &self->rows[i];
        double speed = row->side == 0 ? vector_dot(d, active_set_normal(self, i), self->move) : 0;
        double gap =
            (speed > 0 ? row->high : row->low) - vector_dot(d, active_set_normal(self, i), u);
        if (speed != 0 && larger(gap / speed, 0) < share && is_independent(self, i)) {
            share = larger(gap / speed, 0);
            blocker = i;
            side = speed > 0 ? 1 : -1;
        }
    }
    vector_add(d, u, share, self->move, u);
    if (blocker >= 0)
        hold(self, blocker, side);
    return share;
}

void active_set_balance(active_set *self, const double *slope, double radius, const double *u)
{
    int d = self->dimension;
    int k = self->held;
    double *slopes = self->reduced;
    double *parts = self->reduced + d;
    for (int i = 0; i < self->count; i++)
        self->rows[i].force = 0;
    if (k == 0)
        return;
    matrix_project(d, d, self->basis, slope, slopes);
    matrix_project(d, d, self->basis, u, parts);
    double squares = vector_dot(d - k, parts + k, parts + k);
    if (vector_norm(d, u) > RIM * radius && squares > 0)
        vector_add(k, slopes, larger(-vector_dot(d - k, slopes + k, parts + k) / squares, 0), parts,
                   slopes);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, k, self->triangle, d, slopes,
                1);
    for (int j = 0; j < k; j++)
        self->rows[self->order[j]].force = -slopes[j] / self->rows[self->order[j]].length;
}

/* Lets go of the row that pulls the wrong way the most. False if none does. */
static bool release(active_set *self)
{
    active_row *worst = NULL;
    double least = 0;
    for (int j = 0; j < self->held; j++) {
        active_row *row = &self->rows[self->order[j]];
        double push = row->side * row->force * row->length;
        if (row->low < row->high && !row->is_pinned && push < least) {
            least = push;
            worst = row;
        }
    }
    if (!worst)
        return false;
    worst->side = 0;
    worst->is_pinned = true;
    active_set_rebuild(self);
    return true;
}

/* Sets the slope at u, and returns the quadratic's value there. */
static double expand_at(active_set *self, const double *gradient, const double *hessian,
                        const double *u)
{
    int d = self->dimension;
    vector_copy(d, gradient, self->slope);
    matrix_add_product(d, d, 1, hessian, u, self->slope);
    return (vector_dot(d, self->slope, u) + vector_dot(d, gradient, u)) / 2;
}

/* A row that u lies on, and that the slope presses against, is likely to stay held. */
static int first_side(const active_set *self, int i, const double *gradient, const double *u)
{
    const active_row *row = &self->rows[i];
    double height = vector_dot(self->dimension, active_set_normal(self, i), u);
    double slope = vector_dot(self->dimension, active_set_normal(self, i), gradient);
    if (row->low == row->high)
        return 1;
    return (slope < 0 && height >= row->high) - (slope > 0 && height <= row->low);
}

void active_set_minimise(active_set *self, const double *gradient, const double *hessian,
                         double radius, double *u)
{
    assert(radius <= self->reach);
    for (int i = 0; i < self->count; i++) {
        self->rows[i].side = first_side(self, i, gradient, u);
        self->rows[i].is_pinned = false;
    }
    active_set_rebuild(self);
    double lowest = HUGE_VAL;
    for (int changes = CHANGES * (self->count + self->dimension); changes > 0; changes--) {
        aim(self, gradient, hessian, radius, u);
        if (advance(self, u) < 1 && changes > 1)
            continue;
        double level = expand_at(self, gradient, hessian, u);
        for (int i = 0; level < lowest - INDEPENDENCE * fabs(level) && i < self->count; i++)
            self->rows[i].is_pinned = false;
        lowest = smaller(level, lowest);
        active_set_balance(self, self->slope, radius, u);
        if (changes == 1 || !release(self))
            return;
    }
}

/* The row that u misses the most, by over `slack`, or −1. */
static int most_missed(const active_set *self, double slack, const double *u)
{
    int worst = -1;
    for (int i = 0; i < self->count; i++) {
        double height = vector_dot(self->dimension, active_set_normal(self, i), u);
        double miss = larger(height - self->rows[i].high, self->rows[i].low - height);
        if (self->rows[i].side == 0 && miss > slack) {
            slack = miss;
            worst = i;
        }
    }
    return worst;
}

/* The held inequality whose force first falls to 0, as a force that has these parts along the held
 * rows grows. That must happen below *amount, which is lowered to where it does. */
static active_row *first_to_yield(active_set *self, const double *parts, double *amount)
{
    active_row *first = NULL;
    for (int j = 0; j < self->held; j++) {
        active_row *row = &self->rows[self->order[j]];
        if (row->low < row->high && row->side * parts[j] > INDEPENDENCE &&
            row->force / parts[j] < *amount) {
            *amount = row->force / parts[j];
            first = row;
        }
    }
    return first;
}

/* Raises the force of row i until u meets it. False if the held rows do not let it. */
static bool enforce(active_set *self, int i, double *u)
{
    int d = self->dimension;
    active_row *row = &self->rows[i];
    int side = vector_dot(d, active_set_normal(self, i), u) > row->high ? 1 : -1;
    for (double *parts = self->move;; active_set_rebuild(self)) {
        int free = d - self->held;
        matrix_project(d, d, self->basis, active_set_normal(self, i), parts);
        vector_scale(d, side, parts);
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, self->held,
                    self->triangle, d, parts, 1);
        double speed = vector_norm(free, parts + self->held);
        double miss = side * (vector_dot(d, active_set_normal(self, i), u) -
                              (side > 0 ? row->high : row->low));
        double amount = speed > INDEPENDENCE ? miss / (speed * speed) : HUGE_VAL;
        active_row *yielding = first_to_yield(self, parts, &amount);
        for (int j = 0; j < self->held; j++) {
            double *force = &self->rows[self->order[j]].force;
            *force = isfinite(amount) ? *force - amount * parts[j] : fabs(parts[j]) > INDEPENDENCE;
        }
        row->force += side * amount;
        if (!isfinite(amount))
            return false;
        matrix_add_product(d, free, -amount, active_set_face(self), parts + self->held, u);
        if (!yielding) {
            hold(self, i, side);
            return true;
        }
        yielding->force = yielding->side = 0;
    }
}

bool active_set_project(active_set *self, double slack, double *u)
{
    vector_zero(self->dimension, u);
    active_set_rebuild(self);
    for (int changes = CHANGES * (self->count + self->dimension); changes > 0; changes--) {
        int i = most_missed(self, slack, u);
        if (i < 0)
            return true;
        if (!enforce(self, i, u))
            return false;
    }
    return false;
}
