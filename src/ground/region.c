#include "region.h"

#include "vector.h"

/* A normal that has less than this length outside the span of the held ones depends on them. */
static const double INDEPENDENCE = 1e-9;

/* A point this far out, as a share of the radius, is held by the ball. */
static const double RIM = 0.99;

/* Each row and each dimension allows this many changes of the active set. */
enum {
    CHANGES = 4
};

void region_reserve(region *self, int dimension, int capacity, arena *memory)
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
    self->product = arena_doubles(memory, d);
    self->hessian = arena_doubles(memory, d * d);
}

static double *normal_of(const region *self, int row)
{
    return matrix_column(self->normals, self->dimension, row);
}

static double *free_columns(const region *self)
{
    return matrix_column(self->basis, self->dimension, self->held);
}

void region_add(region *self, int name, const double *normal, int stride, double low, double high)
{
    int d = self->dimension;
    double length = cblas_dnrm2(d, normal, stride);
    if (!isnormal(length) || (low < -length && high > length))
        return;
    for (int j = 0; j < d; j++)
        normal_of(self, self->count)[j] = normal[(size_t)j * (size_t)stride] / length;
    self->rows[self->count++] =
        (region_row){.name = name, .length = length, .low = low / length, .high = high / length};
}

static bool is_independent(region *self, int row)
{
    int free = self->dimension - self->held;
    if (free == 0)
        return false;
    matrix_project(self->dimension, free, free_columns(self), normal_of(self, row), self->reduced);
    return vector_norm(free, self->reduced) > INDEPENDENCE;
}

/* Reflects the free columns so that only the first of them has a part along the row's normal. */
static void hold(region *self, int row, int side)
{
    int d = self->dimension;
    int free = d - self->held;
    double *column = matrix_column(self->triangle, d, self->held);
    double *mirror = column + self->held;
    matrix_project(d, d, self->basis, normal_of(self, row), column);
    double diagonal = -copysign(vector_norm(free, mirror), mirror[0]);
    mirror[0] -= diagonal;
    matrix_apply(d, free, free_columns(self), mirror, self->slope);
    for (int j = 0; j < free; j++) {
        double *axis = matrix_column(free_columns(self), d, j);
        vector_add(d, axis, mirror[j] / (diagonal * mirror[0]), self->slope, axis);
    }
    mirror[0] = diagonal;
    self->rows[row].side = side;
    self->order[self->held++] = row;
}

void region_rebuild(region *self)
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

void region_reduce(region *self, const double *hessian, double *reduced)
{
    int d = self->dimension;
    int free = d - self->held;
    for (int j = 0; j < free; j++) {
        matrix_project(d, d, hessian, matrix_column(free_columns(self), d, j), self->product);
        matrix_project(d, j + 1, free_columns(self), self->product,
                       matrix_column(reduced, free, j));
        for (int i = 0; i < j; i++)
            reduced[i * free + j] = reduced[j * free + i];
    }
}

/* Sets the move from u to the least point of its face. */
static void aim(region *self, const double *gradient, const double *hessian, double radius,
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
    matrix_project(d, free, free_columns(self), u, now);
    vector_copy(d, u, foot);
    matrix_add_product(d, free, -1, free_columns(self), now, foot);
    double room = radius * radius - vector_dot(d, foot, foot);
    if (!(room > 0))
        return;
    vector_copy(d, gradient, self->slope);
    matrix_add_product(d, d, 1, hessian, foot, self->slope);
    matrix_project(d, free, free_columns(self), self->slope, self->move);
    region_reduce(self, hessian, self->hessian);
    ball_solve(&self->ball, free, self->move, self->hessian, sqrt(room), goal);
    vector_add(free, goal, -1, now, goal);
    matrix_apply(d, free, free_columns(self), goal, self->move);
}

/* Moves as far as the rows allow. Returns the share of the move, and holds the row that ends it. */
static double advance(region *self, double *u)
{
    int d = self->dimension;
    int blocker = -1;
    int side = 0;
    double share = 1;
    for (int i = 0; i < self->count; i++) {
        const region_row *row = &self->rows[i];
        double speed = row->side == 0 ? vector_dot(d, normal_of(self, i), self->move) : 0;
        double gap = (speed > 0 ? row->high : row->low) - vector_dot(d, normal_of(self, i), u);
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

void region_balance(region *self, const double *gradient, const double *hessian, double radius,
                    const double *u)
{
    int d = self->dimension;
    int k = self->held;
    double *slopes = self->reduced;
    double *parts = self->reduced + d;
    vector_copy(d, gradient, self->slope);
    matrix_add_product(d, d, 1, hessian, u, self->slope);
    matrix_project(d, d, self->basis, self->slope, slopes);
    matrix_project(d, d, self->basis, u, parts);
    double squares = vector_dot(d - k, parts + k, parts + k);
    if (vector_norm(d, u) > RIM * radius && squares > 0)
        vector_add(k, slopes, larger(-vector_dot(d - k, slopes + k, parts + k) / squares, 0), parts,
                   slopes);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, k, self->triangle, d, slopes,
                1);
    for (int i = 0; i < self->count; i++)
        self->rows[i].force = 0;
    for (int j = 0; j < k; j++)
        self->rows[self->order[j]].force = -slopes[j] / self->rows[self->order[j]].length;
}

/* Lets go of the row that pulls the wrong way the most. False if none does. */
static bool release(region *self)
{
    region_row *worst = NULL;
    double least = 0;
    for (int j = 0; j < self->held; j++) {
        region_row *row = &self->rows[self->order[j]];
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
    region_rebuild(self);
    return true;
}

static double height(region *self, const double *gradient, const double *hessian, const double *u)
{
    vector_copy(self->dimension, gradient, self->slope);
    matrix_add_product(self->dimension, self->dimension, 0.5, hessian, u, self->slope);
    return vector_dot(self->dimension, self->slope, u);
}

void region_solve(region *self, const double *gradient, const double *hessian, double radius,
                  double *u)
{
    for (int i = 0; i < self->count; i++) {
        self->rows[i].side = self->rows[i].low == self->rows[i].high;
        self->rows[i].is_pinned = false;
    }
    region_rebuild(self);
    double lowest = HUGE_VAL;
    for (int change = 0; change < CHANGES * (self->count + self->dimension); change++) {
        aim(self, gradient, hessian, radius, u);
        if (advance(self, u) < 1)
            continue;
        double level = height(self, gradient, hessian, u);
        for (int i = 0; level < lowest - INDEPENDENCE * fabs(level) && i < self->count; i++)
            self->rows[i].is_pinned = false;
        lowest = smaller(level, lowest);
        region_balance(self, gradient, hessian, radius, u);
        if (!release(self))
            return;
    }
    region_balance(self, gradient, hessian, radius, u);
}
