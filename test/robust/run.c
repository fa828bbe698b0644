#include "run.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "feasibility.h"

/* A run with no maxeval counts as endless after this many calls. */
enum {
    ENDLESS_CALLS = 1000000
};

typedef struct watch {
    instance instance;
    const attempt *how;
    nlopt_opt opt;
    verdict *outcome;
    uint64_t path;
    double reach[MAX_VARIABLES];
    double best;           /* the lowest finite value; HUGE_VAL before the first */
    uint64_t *best_points; /* hashes of all the points that gave it */
    size_t best_count, best_capacity;
    feasibility constrained; /* with constraints, only feasible values count as the best */
} watch;

/* FNV-1a. Adding 0 makes -0 and +0 the same point. */
static uint64_t hash_point(uint64_t hash, const double *x, unsigned n)
{
    for (unsigned i = 0; i < n; i++) {
        const double coordinate = x[i] + 0.0;
        unsigned char bytes[sizeof coordinate];
        memcpy(bytes, &coordinate, sizeof bytes);
        for (size_t j = 0; j < sizeof bytes; j++)
            hash = (hash ^ bytes[j]) * UINT64_C(0x100000001b3);
    }
    return hash;
}

static void keep_if_best(watch *self, uint64_t point, double value)
{
    if (!isfinite(value) || value > self->best)
        return;
    if (value < self->best)
        self->best_count = 0;
    if (self->best_count == self->best_capacity) {
        self->best_capacity = 2 * self->best_capacity + 1;
        self->best_points = realloc(self->best_points, self->best_capacity * sizeof point);
        if (!self->best_points)
            abort();
    }
    self->best = value;
    self->best_points[self->best_count++] = point;
}

static bool is_a_best_point(const watch *self, const double *x)
{
    const uint64_t point = hash_point(1, x, self->instance.problem->n);
    for (size_t i = 0; i < self->best_count; i++)
        if (self->best_points[i] == point)
            return true;
    return false;
}

static void check_point(watch *self, const double *x, const char *role)
{
    const instance *box = &self->instance;
    for (unsigned i = 0; i < box->problem->n; i++) {
        if (isfinite(x[i]) && x[i] >= box->lower[i] && x[i] <= box->upper[i])
            continue;
        blame(self->outcome, isfinite(x[i]) ? "leaves the bounds" : "x not finite",
              "%s %ld has x[%u] = %.17g, bounds [%.17g, %.17g]", role, box->calls, i, x[i],
              box->lower[i], box->upper[i]);
    }
}

static void print_numbers(const char *label, const double *numbers, unsigned n)
{
    printf("%s", label);
    for (unsigned i = 0; i < n; i++)
        printf(" %.17g", numbers[i]);
    printf("\n");
}

static double objective(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    watch *self = data;
    const double value = instance_evaluate(&self->instance, x);
    const long call = self->instance.calls;
    check_point(self, x, "call");
    if (feasibility_note(&self->constrained, x, value))
        keep_if_best(self, hash_point(1, x, n), value);
    self->path = hash_point(self->path + 1, x, n);
    for (unsigned i = 0; i < n; i++)
        self->reach[i] = fmax(self->reach[i], fabs(x[i]));
    if (self->how->dump) {
        printf("%ld %.17g", call, value);
        print_numbers(" at", x, n);
    }
    if (call >= ENDLESS_CALLS) {
        blame(self->outcome, "never ends", "stopped after %ld calls", call);
        nlopt_force_stop(self->opt);
    }
    if (self->how->after_call)
        self->how->after_call(self->opt, call, self->how->data);
    return self->instance.problem->maximise ? -value : value;
}

static double sum_less_one(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    (void)data;
    double sum = -1;
    for (unsigned i = 0; i < n; i++)
        sum += x[i];
    return sum;
}

static void set_pattern(nlopt_opt opt, nlopt_result (*set)(nlopt_opt, const double *),
                        const pattern *numbers)
{
    double written_out[MAX_VARIABLES];
    for (unsigned i = 0; i < MAX_VARIABLES; i++)
        written_out[i] = pattern_at(numbers, i, 0);
    if (numbers->count > 0 && set(opt, written_out) != NLOPT_SUCCESS)
        abort();
}

static void set_rules(nlopt_opt opt, const problem *task)
{
    const stopping_rules *rules = rules_of(task);
    nlopt_set_xtol_rel(opt, rules->xtol_rel);
    nlopt_set_ftol_rel(opt, rules->ftol_rel);
    nlopt_set_ftol_abs(opt, rules->ftol_abs);
    nlopt_set_maxeval(opt, rules->maxeval);
    if (rules->xtol_abs > 0)
        nlopt_set_xtol_abs1(opt, rules->xtol_abs);
    if (rules->stopval != 0)
        nlopt_set_stopval(opt, task->maximise ? -rules->stopval : rules->stopval);
}

/* NEWUOA ignores bounds; its bounded form has another name. */
static nlopt_opt create_solver(const problem *task, const attempt *how)
{
    solver chosen = *how->solver;
    if (chosen.algorithm == NLOPT_LN_NEWUOA && task->lower.count + task->upper.count > 0)
        chosen.algorithm = NLOPT_LN_NEWUOA_BOUND;
    return solver_create(&chosen, task->n, how->seed);
}

static nlopt_opt wrap_in_outer(nlopt_opt inner, const problem *task)
{
    nlopt_opt outer = nlopt_create(task->outer, task->n);
    set_rules(inner, task);
    nlopt_set_local_optimizer(outer, inner);
    nlopt_destroy(inner);
    if (task->outer == NLOPT_AUGLAG)
        nlopt_add_equality_constraint(outer, sum_less_one, NULL, 1e-8);
    return outer;
}

static nlopt_opt configure(watch *self)
{
    const problem *task = self->instance.problem;
    nlopt_opt opt = create_solver(task, self->how);
    if (task->outer)
        opt = wrap_in_outer(opt, task);
    (task->maximise ? nlopt_set_max_objective : nlopt_set_min_objective)(opt, objective, self);
    set_rules(opt, task);
    set_pattern(opt, nlopt_set_lower_bounds, &task->lower);
    set_pattern(opt, nlopt_set_upper_bounds, &task->upper);
    set_pattern(opt, nlopt_set_initial_step, &task->step);
    set_pattern(opt, nlopt_set_x_weights, &task->weights);
    nlopt_set_population(opt, task->population);
    feasibility_open(&self->constrained, &self->instance, opt, self->outcome);
    return opt;
}

bool claims_convergence(nlopt_result result)
{
    return result == NLOPT_SUCCESS || result == NLOPT_FTOL_REACHED || result == NLOPT_XTOL_REACHED;
}

/* NLopt 2.7.1 has no name for some of its results. */
static const char *result_name(nlopt_result result)
{
    const char *name = nlopt_result_to_string(result);
    return name ? name : "result";
}

void blame_ending(verdict *outcome, const char *fault, const char *why, const ending *end,
                  unsigned n)
{
    char point[MAX_VARIABLES * 25 + 1] = "";
    for (unsigned i = 0; i < n; i++)
        snprintf(point + strlen(point), sizeof point - strlen(point), " %.10g", end->x[i]);
    blame(outcome, fault, "%s; %s (%d) \"%s\" after %ld calls, f = %.10g, x =%s", why,
          result_name(end->result), end->result, end->message, end->calls, end->value, point);
}

void expect_same_run(const ending *actual, const ending *expected, verdict *outcome)
{
    if (actual->path != expected->path || actual->result != expected->result ||
        hash_point(1, actual->x, MAX_VARIABLES) != hash_point(1, expected->x, MAX_VARIABLES))
        blame(outcome, "another run", "result %d, f = %.17g, %ld calls; expected %d, %.17g, %ld",
              actual->result, actual->value, actual->calls, expected->result, expected->value,
              expected->calls);
}

static void check_count(const watch *self, const ending *end)
{
    const int maxeval = rules_of(self->instance.problem)->maxeval;
    const int counted = nlopt_get_numevals(self->opt);
    if (counted != end->calls)
        blame(self->outcome, "wrong count", "%ld calls, %d reported", end->calls, counted);
    if (maxeval > 0 && end->calls > maxeval)
        blame(self->outcome, "exceeds maxeval", "%ld calls of %d", end->calls, maxeval);
    if (end->result == NLOPT_MAXEVAL_REACHED && end->calls < maxeval)
        blame(self->outcome, "wrong reason", "maxeval %d after %ld calls", maxeval, end->calls);
}

static void check_best(const watch *self, const ending *end)
{
    const unsigned n = self->instance.problem->n;
    char why[64];
    snprintf(why, sizeof why, "the best value seen is %.17g", self->best);
    if (self->best_count == 0) {
        if (end->result > 0)
            blame_ending(self->outcome, "false success", "no value was finite", end, n);
    } else if (end->value != self->best) {
        blame_ending(self->outcome, "loses the best point", why, end, n);
    } else if (!is_a_best_point(self, end->x)) {
        blame_ending(self->outcome, "x and f do not match", "x did not give f", end, n);
    }
}

static void check_reason(const watch *self, const ending *end)
{
    const problem *task = self->instance.problem;
    const double stopval = rules_of(task)->stopval;
    const bool is_error = end->result < 0 && end->result != NLOPT_FORCED_STOP;
    if (is_error && self->best_count > 0 && !task->endless)
        blame_ending(self->outcome, "error code", "the run has an answer", end, task->n);
    const bool is_ours = self->how->solver < solvers + QNES_SOLVERS && !task->outer;
    if ((is_error || is_ours) && end->message[0] == '\0')
        blame_ending(self->outcome, "no message", "it must say why it ended", end, task->n);
    if (end->result == NLOPT_STOPVAL_REACHED && (stopval == 0 || end->value > stopval))
        blame_ending(self->outcome, "wrong reason", "stopval is not met", end, task->n);
}

static void print_setting(const watch *self)
{
    const problem *task = self->instance.problem;
    const stopping_rules *rules = rules_of(task);
    printf("# %s, seed %u, n %u, population %u, maxeval %d, stopval %g, xtol_rel %g, xtol_abs %g, "
           "ftol_rel %g, ftol_abs %g\n",
           self->how->solver->name, self->how->seed, task->n, task->population, rules->maxeval,
           rules->stopval, rules->xtol_rel, rules->xtol_abs, rules->ftol_rel, rules->ftol_abs);
    print_numbers("# start", self->instance.start, task->n);
    print_numbers("# step", task->step.values, task->step.count);
    print_numbers("# lower", self->instance.lower, task->n);
    print_numbers("# upper", self->instance.upper, task->n);
    print_numbers("# weights", task->weights.values, task->weights.count);
    for (unsigned k = 0; k < task->inequalities + task->equalities; k++) {
        const constraint *rule = &task->constraints[k];
        printf("# %s: form %d, axis %u, limit %g, gain %g, tolerance %g, noise %g\n",
               k < task->inequalities ? "inequality" : "equality", rule->form, rule->axis,
               rule->limit, rule->gain, rule->tolerance, rule->noise);
    }
}

static ending optimise(watch *self)
{
    ending end = {.value = NAN};
    memcpy(end.x, self->instance.start, sizeof end.x);
    end.result = nlopt_optimize(self->opt, end.x, &end.value);
    const char *message = nlopt_get_errmsg(self->opt);
    snprintf(end.message, sizeof end.message, "%s", message ? message : "");
    end.value = self->instance.problem->maximise ? -end.value : end.value;
    end.clean_value = instance_clean_value(&self->instance, end.x);
    end.calls = self->instance.calls;
    end.path = self->path;
    memcpy(end.reach, self->reach, sizeof end.reach);
    return end;
}

ending run(const problem *task, const attempt *how, verdict *outcome)
{
    watch self = {.how = how, .outcome = outcome, .best = HUGE_VAL};
    instance_open(&self.instance, task, how->seed);
    if (how->perturbs)
        instance_perturb_start(&self.instance, how->seed);
    self.opt = configure(&self);
    if (how->dump)
        print_setting(&self);
    const ending end = optimise(&self);
    if (how->dump)
        printf("# %s \"%s\", f = %.17g\n", result_name(end.result), end.message, end.value);
    check_point(&self, end.x, "the point returned after call");
    if (!task->outer) { /* which keeps the count and the best point itself */
        check_count(&self, &end);
        if (task->inequalities + task->equalities > 0)
            feasibility_check(&self.constrained, &end, self.best);
        else
            check_best(&self, &end);
    }
    check_reason(&self, &end);
    outcome->calls += end.calls;
    nlopt_destroy(self.opt);
    instance_close(&self.instance);
    feasibility_close(&self.constrained);
    free(self.best_points);
    return end;
}
