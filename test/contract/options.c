/* What an nlopt_opt can be told, other than when to stop. */
#include "probe.h"

enum {
    N = 4
};

static void test_names(void)
{
    CHECK_EQUAL(NLOPT_GN_AGS, 43);
    CHECK_EQUAL(NLOPT_LN_QNES, 44);
    CHECK_EQUAL(NLOPT_GN_QNES, 45);
    CHECK_EQUAL(nlopt_algorithm_from_string("LN_QNES"), NLOPT_LN_QNES);
    CHECK_EQUAL(nlopt_algorithm_from_string("GN_QNES"), NLOPT_GN_QNES);
    CHECK(strcmp(nlopt_algorithm_to_string(NLOPT_LN_QNES), "LN_QNES") == 0);
    CHECK(strcmp(nlopt_algorithm_to_string(NLOPT_GN_QNES), "GN_QNES") == 0);
    CHECK_CONTAINS(nlopt_algorithm_name(NLOPT_LN_QNES), "strategy (local, no-derivative)");
    CHECK_CONTAINS(nlopt_algorithm_name(NLOPT_GN_QNES), "restarts (global, no-derivative)");
    CHECK(!strstr(nlopt_algorithm_name(NLOPT_GN_AGS), "QN-ES"));
}

static void test_maximising_mirrors_minimising(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, bowl);
    probe_run(&p);
    const uint64_t trace = p.trace;
    probe_maximize_negative(&p);
    CHECK(probe_run(&p) > 0);
    CHECK(p.trace == trace);
    CHECK_NEAR(probe_error(&p), 0, 1e-8);
    probe_close(&p);
}

/* One variable each: between two bounds, half-open, fixed and free. */
static void test_bounds(void)
{
    for (int global = 0; global <= 1; global++) {
        const double far = global ? 10 : HUGE_VAL;
        probe p;
        probe_open(&p, global ? NLOPT_GN_QNES : NLOPT_LN_QNES, N, bowl);
        nlopt_set_lower_bounds(p.opt, (double[]){-1, 2, -3, -far});
        nlopt_set_upper_bounds(p.opt, (double[]){0.5, far, -3, far});
        memcpy(p.start, (double[]){0, 5, -3, 0}, N * sizeof(double));
        nlopt_set_maxeval(p.opt, 3000);
        CHECK(probe_run(&p) > 0);
        CHECK_EQUAL(p.x[0], 0.5);
        CHECK_EQUAL(p.x[1], 2);
        CHECK_EQUAL(p.x[2], -3);
        CHECK_NEAR(p.x[3], 1, 1e-6);
        probe_close(&p);
    }
}

static void test_nothing_to_vary(void)
{
    for (unsigned n = 0; n <= 2; n += 2) {
        probe p;
        probe_open(&p, NLOPT_LN_QNES, n, bowl);
        nlopt_set_lower_bounds1(p.opt, 0);
        nlopt_set_upper_bounds1(p.opt, 0);
        CHECK(probe_run_unchecked(&p) > 0);
        CHECK_EQUAL(p.calls, 1);
        CHECK_EQUAL(p.value, bowl(n, p.start));
        probe_close(&p);
    }
}

static void test_global_search_spends_its_budget(void)
{
    probe p;
    probe_open(&p, NLOPT_GN_QNES, N, bowl);
    nlopt_set_maxeval(p.opt, 5000);
    nlopt_set_xtol_rel(p.opt, 1e-6);
    nlopt_set_lower_bounds1(p.opt, -5);
    probe_check_refusal(&p, "finite bounds");

    nlopt_set_upper_bounds1(p.opt, 5);
    CHECK_EQUAL(probe_run(&p), NLOPT_MAXEVAL_REACHED);
    CHECK_EQUAL(p.calls, 5000);
    CHECK_NEAR(probe_error(&p), 0, 1e-5);

    nlopt_set_maxeval(p.opt, 0);
    nlopt_set_maxtime(p.opt, 0.5);
    CHECK_EQUAL(probe_run(&p), NLOPT_MAXTIME_REACHED);
    probe_close(&p);
}

static void test_invalid_problems(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, bowl);
    CHECK_EQUAL(nlopt_optimize(NULL, p.x, &p.value), NLOPT_INVALID_ARGS);
    CHECK_EQUAL(nlopt_optimize(p.opt, NULL, &p.value), NLOPT_INVALID_ARGS);
    CHECK_EQUAL(nlopt_optimize(p.opt, p.x, NULL), NLOPT_INVALID_ARGS);

    p.start[2] = NAN;
    probe_check_refusal(&p, "x[2]");
    p.start[2] = 0;
    nlopt_set_lower_bound(p.opt, 1, 3);
    probe_check_refusal(&p, "outside the bounds");
    nlopt_set_min_objective(p.opt, NULL, NULL);
    probe_check_refusal(&p, "objective");
    probe_close(&p);
}

static void test_initial_step(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, 2, bowl);
    nlopt_set_maxeval(p.opt, 5);
    nlopt_set_lower_bounds1(p.opt, -7);
    p.start[0] = -6.5;
    probe_run(&p);
    const uint64_t trace_by_default = p.trace;
    double step[2];
    nlopt_get_initial_step(p.opt, p.start, step);
    nlopt_set_initial_step(p.opt, step);
    probe_run(&p);
    CHECK(p.trace == trace_by_default);

    nlopt_set_initial_step(p.opt, (double[]){1e-6, -1e-2});
    probe_run(&p);
    CHECK_NEAR(log10(p.greatest[0] - p.least[0]), -6, 1.5);
    CHECK_NEAR(log10(p.greatest[1] - p.least[1]), -2, 1.5);
    probe_close(&p);
}

static void test_default_step_keeps_the_sign(void)
{
    for (int nested = 0; nested <= 1; nested++) {
        probe p;
        probe_open(&p, nested ? NLOPT_AUGLAG : NLOPT_LN_QNES, 2, bowl);
        probe_set_local_optimizer(&p, NLOPT_LN_QNES, NULL, 0);
        p.start[0] = 1.25, p.start[1] = 0.75;
        nlopt_set_maxeval(p.opt, 5);
        probe_run_unchecked(&p);
        CHECK(p.least[0] > 0 && p.least[1] > 0);
        probe_close(&p);
    }
}

static void note_batch(const nlopt_qnes_progress *progress, void *data)
{
    uint64_t *last_and_largest = data;
    const uint64_t size = progress->evaluations - last_and_largest[0];
    last_and_largest[0] = progress->evaluations;
    if (size > last_and_largest[1])
        last_and_largest[1] = size;
}

static void test_population_is_rounded_up(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, bowl);
    nlopt_set_param(p.opt, "qnes_variant", QNES_VARIANT_HEES);
    nlopt_set_population(p.opt, 31);
    uint64_t last_and_largest[2] = {0};
    nlopt_qnes_set_progress(p.opt, note_batch, last_and_largest);
    CHECK(probe_run(&p) > 0);
    CHECK(last_and_largest[1] >= 32 && last_and_largest[1] <= 33); /* with or without the mean */

    nlopt_set_population(p.opt, QNES_MAX_POPULATION + 1);
    probe_check_refusal(&p, "limit");
    probe_close(&p);
}

static void test_wrong_parameters_are_named(void)
{
    const struct {
        const char *name;
        double value;
    } wrong[] = {{"qnes_variant", 3},     {"qnes_variant", -1}, {"qnes_variant", 0.5},
                 {"qnes_variant", NAN},   {"qnes_seed", -1},    {"qnes_seed", 1.5},
                 {"qnes_seed", HUGE_VAL}, {"qnes_threads", 0},  {"qnes_threads", 1e6},
                 {"qnes_varient", 1},     {"QNES_SEED", 1},     {"qnes_refine_hessian", 2}};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        probe p;
        probe_open(&p, NLOPT_LN_QNES, N, bowl);
        nlopt_set_param(p.opt, "inner_maxeval", -0.5); /* another algorithm's */
        CHECK(probe_run(&p) > 0);
        nlopt_set_param(p.opt, wrong[i].name, wrong[i].value);
        probe_check_refusal(&p, wrong[i].name);
        probe_close(&p);
    }
}

static uint64_t trace_of(probe *p)
{
    probe_run(p);
    return p->trace;
}

static void test_copy_outlives_the_original(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, rosenbrock);
    const uint64_t trace_by_default = trace_of(&p);
    nlopt_set_param(p.opt, "qnes_variant", QNES_VARIANT_PAPER);
    nlopt_set_xtol_rel(p.opt, 1e-6);
    const uint64_t trace = trace_of(&p);
    CHECK(trace != trace_by_default);

    nlopt_opt copy = nlopt_copy(p.opt);
    nlopt_destroy(p.opt);
    p.opt = copy;
    CHECK(trace_of(&p) == trace);
    probe_close(&p);
}

/* Comes last, as nothing undoes nlopt_srand. */
static void test_seeds(void)
{
    probe p, other;
    probe_open(&p, NLOPT_LN_QNES, N, rosenbrock);
    nlopt_set_param(p.opt, "qnes_variant", QNES_VARIANT_PAPER);
    const uint64_t unseeded = trace_of(&p);
    probe_open(&other, NLOPT_LN_NELDERMEAD, N, bowl);
    nlopt_set_maxeval(other.opt, 10);
    probe_run_unchecked(&other); /* seeds NLopt's generator from the clock */
    probe_close(&other);
    CHECK(trace_of(&p) == unseeded);

    nlopt_srand(1);
    const uint64_t first = trace_of(&p);
    CHECK(first != unseeded && trace_of(&p) != first);
    nlopt_srand(1);
    CHECK(trace_of(&p) == first);
    nlopt_srand(2);
    CHECK(trace_of(&p) != first);

    nlopt_set_param(p.opt, "qnes_seed", 7); /* overrides nlopt_srand */
    const uint64_t seventh = trace_of(&p);
    CHECK(trace_of(&p) == seventh && seventh != unseeded);
    nlopt_set_param(p.opt, "qnes_seed", 0);
    CHECK(trace_of(&p) == unseeded);
    probe_close(&p);
}

int main(void)
{
    RUN(test_names);
    RUN(test_maximising_mirrors_minimising);
    RUN(test_bounds);
    RUN(test_nothing_to_vary);
    RUN(test_global_search_spends_its_budget);
    RUN(test_invalid_problems);
    RUN(test_initial_step);
    RUN(test_default_step_keeps_the_sign);
    RUN(test_population_is_rounded_up);
    RUN(test_wrong_parameters_are_named);
    RUN(test_copy_outlives_the_original);
    RUN(test_seeds);
    return check_summary();
}
