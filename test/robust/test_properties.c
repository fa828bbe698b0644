/* Properties of every run, tried on one random problem for each seed. */
#include <math.h>
#include <stdio.h>

#include "options.h"
#include "random_problem.h"

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/lsan_interface.h>
#endif

enum {
    USUAL_SEEDS = UNDER_QEMU ? 200 : 2000,
    BLOCK = 500,             /* seeds for each child process */
    BLOCK_CPU_SECONDS = 120, /* a guard against hangs: a block takes about a second */
    MOST_REPORTS = 100,      /* for each property */
    LARGEST_EXPONENT = 60    /* of a scale: far from overflow and underflow, even when squared */
};

typedef struct property {
    const char *name;
    temper kind;
    void (*check)(const random_problem *, verdict *);
} property;

static void keeps_guarantees(const random_problem *drawn, verdict *outcome)
{
    run(&drawn->problem, &drawn->how, outcome);
}

static int draw_exponent(gsl_rng *random)
{
    return (int)gsl_rng_uniform_int(random, 2 * LARGEST_EXPONENT + 1) - LARGEST_EXPONENT;
}

/* A variable that shows no effect this far out is held within 1,000 in the user's units, less up to
 * a thousandth. Steps that a broken constraint does not notice are widened to 0.1 in those units,
 * and if it never does, the run fails. */
static bool has_used_the_users_unit(const problem *task, const ending *end)
{
    if (end->result == NLOPT_FAILURE && task->inequalities + task->equalities > 0)
        return true;
    for (unsigned i = 0; i < task->n; i++)
        if (end->reach[i] >= 998 * fmax(fabs(task->start.values[i]), fabs(task->step.values[i])))
            return true;
    return false;
}

/* Variable i is scaled by 2^exponents[i], f by 2^value_exponent, and the constraints by the inverse
 * of that. */
static void expect_scaled_run(const random_problem *drawn, const int *exponents, int value_exponent,
                              verdict *outcome)
{
    problem scaled = drawn->problem;
    pattern *const lengths[] = {&scaled.unit, &scaled.centre, &scaled.start,
                                &scaled.step, &scaled.lower,  &scaled.upper};
    for (unsigned i = 0; i < scaled.n; i++) {
        for (size_t j = 0; j < LENGTH(lengths); j++)
            lengths[j]->values[i] = ldexp(lengths[j]->values[i], exponents[i]);
        scaled.weights.values[i] = ldexp(scaled.weights.values[i], exponents[0] - exponents[i]);
    }
    scaled.gain = ldexp(scaled.gain, value_exponent);
    for (int k = 0; k < MAX_CONSTRAINTS; k++)
        scaled.constraints[k].gain = ldexp(scaled.constraints[k].gain, -value_exponent);
    const ending before = run(&drawn->problem, &drawn->how, outcome);
    const ending after = run(&scaled, &drawn->how, outcome);
    bool same = after.result == before.result && after.calls == before.calls;
    for (unsigned i = 0; i < scaled.n; i++)
        same = same && after.x[i] == ldexp(before.x[i], exponents[i]);
    if (!same && (value_exponent != 0 || !has_used_the_users_unit(&drawn->problem, &before)))
        blame(outcome, "depends on the scale",
              "result %d, %ld calls, f = %.17g; with f times 2^%d and x[0] times 2^%d: "
              "result %d, %ld calls, f = %.17g",
              before.result, before.calls, before.value, value_exponent, exponents[0], after.result,
              after.calls, ldexp(after.value, -value_exponent));
}

static void ignores_scale_of_values(const random_problem *drawn, verdict *outcome)
{
    gsl_rng *random = seeded_random(drawn->how.seed);
    const int exponents[MAX_VARIABLES] = {0};
    expect_scaled_run(drawn, exponents, draw_exponent(random), outcome);
    gsl_rng_free(random);
}

/* Even seeds scale all variables alike. Odd ones give each its own scale, which the weights of
 * xtol_rel follow. */
static void ignores_scale_of_variables(const random_problem *drawn, verdict *outcome)
{
    gsl_rng *random = seeded_random(drawn->how.seed);
    int exponents[MAX_VARIABLES];
    for (int i = 0; i < MAX_VARIABLES; i++)
        exponents[i] = i > 0 && drawn->how.seed % 2 == 0 ? exponents[0] : draw_exponent(random);
    expect_scaled_run(drawn, exponents, 0, outcome);
    gsl_rng_free(random);
}

static const property properties[] = {
    {"guarantees", ANY_PROBLEM, keeps_guarantees},
    {"scale-f", SCALABLE_PROBLEM, ignores_scale_of_values},
    {"scale-x", SCALABLE_PROBLEM, ignores_scale_of_variables},
};

/* Lives in shared memory, so that after a crash it still tells which seed was running. */
typedef struct progress {
    unsigned seed;
    const char *solver_name;
} progress;

typedef struct block {
    const property *property;
    const options *chosen;
    unsigned end;
    progress *at;
} block;

/* Stops at the first seed that fails. */
static void check_block(const void *argument, verdict *outcome)
{
    const block *self = argument;
    for (; self->at->seed < self->end; self->at->seed++) {
        random_problem drawn;
        draw_problem(&drawn, self->property->kind, self->chosen->solver, self->at->seed);
        drawn.how.dump = self->chosen->dump;
        self->at->solver_name = drawn.how.solver->name;
        self->property->check(&drawn, outcome);
        if (outcome->fault)
            return;
    }
#if defined(__SANITIZE_ADDRESS__)
    if (__lsan_do_recoverable_leak_check() != 0)
        blame(outcome, "leaks", "in one of the %d seeds before this", BLOCK);
#endif
}

static int test_property(const property *tested, const options *chosen, progress *at)
{
    const unsigned end = chosen->first_seed + (chosen->seeds > 0 ? chosen->seeds : USUAL_SEEDS);
    int failures = 0;
    for (at->seed = chosen->first_seed; at->seed < end;) {
        const block work = {tested, chosen, end - at->seed > BLOCK ? at->seed + BLOCK : end, at};
        verdict outcome = {0};
        if (chosen->dump)
            check_block(&work, &outcome);
        else
            outcome = isolate(check_block, &work, BLOCK_CPU_SECONDS);
        if (!outcome.fault)
            continue;
        if (failures++ < MOST_REPORTS)
            report(&outcome, "%s --solver %s --seed %u", tested->name, at->solver_name, at->seed);
        at->seed++;
    }
    printf("%s: %u cases, %d failures\n", tested->name, end - chosen->first_seed, failures);
    return failures;
}

int main(int argc, char **argv)
{
    const options chosen = parse_options(argc, argv);
    progress *at = shared_memory(sizeof *at);
    int tested = 0, failures = 0;
    for (size_t i = 0; i < LENGTH(properties); i++) {
        if (is_selected(&chosen, properties[i].name)) {
            tested++;
            failures += test_property(&properties[i], &chosen, at);
        }
    }
    if (failures > 0)
        printf("To see one run: %s PROPERTY --solver NAME --seed N --dump\n", argv[0]);
    return tested == 0 || failures > 0;
}
