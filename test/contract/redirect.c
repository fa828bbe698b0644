/* NLOPT_QNES_REPLACE and NLOPT_QNES_REPORT. */
#include <unistd.h>

#include "probe.h"

enum {
    N = 3
};

static const char REPORT[] = "redirect-report.txt";

static void replace(const char *list)
{
    set_variable("NLOPT_QNES_REPLACE", list);
}

/* The fixed variable would make NLopt wrap its own algorithms. */
static void open_boxed(probe *p, nlopt_algorithm algorithm)
{
    probe_open(p, algorithm, N, bowl);
    nlopt_set_lower_bounds(p->opt, (double[]){-4, -4, 0});
    nlopt_set_upper_bounds(p->opt, (double[]){4, 4, 0});
    nlopt_set_xtol_rel(p->opt, 1e-6);
    nlopt_set_maxeval(p->opt, 500);
}

static uint64_t trace_of(nlopt_algorithm algorithm, nlopt_algorithm local)
{
    probe p;
    open_boxed(&p, algorithm);
    probe_set_local_optimizer(&p, local, NULL, 0);
    probe_run_unchecked(&p);
    CHECK(p.calls > 0);
    CHECK_EQUAL(nlopt_get_algorithm(p.opt), algorithm);
    probe_close(&p);
    return p.trace;
}

static uint64_t plain_trace_of(nlopt_algorithm algorithm)
{
    return trace_of(algorithm, NLOPT_LN_COBYLA); /* which only AUGLAG and MLSL would use */
}

static void test_listed_algorithms_run_qnes(void)
{
    replace("");
    const uint64_t qnes = plain_trace_of(NLOPT_LN_QNES), bobyqa = plain_trace_of(NLOPT_LN_BOBYQA);
    CHECK(qnes != bobyqa);

    const char *listing[] = {"LN_BOBYQA", "ln_bobyqa", "Nlopt_LN_Bobyqa", "LN_NEWUOA,LN_BOBYQA",
                             " LN_BOBYQA , LN_QNES,"};
    for (size_t i = 0; i < sizeof listing / sizeof *listing; i++) {
        replace(listing[i]);
        CHECK_MSG(plain_trace_of(NLOPT_LN_BOBYQA) == qnes, "%s", listing[i]);
    }
    const char *not_listing[] = {"", ",", "LN_NEWUOA"};
    for (size_t i = 0; i < sizeof not_listing / sizeof *not_listing; i++) {
        replace(not_listing[i]);
        CHECK_MSG(plain_trace_of(NLOPT_LN_BOBYQA) == bobyqa, "%s", not_listing[i]);
    }
    replace("GN_ESCH");
    CHECK(plain_trace_of(NLOPT_GN_ESCH) == plain_trace_of(NLOPT_GN_QNES));
}

/* NLopt's own algorithms never look at the start of a fixed variable. */
static void test_the_start_of_a_fixed_variable_is_ignored(void)
{
    replace("LN_BOBYQA");
    const nlopt_algorithm algorithms[] = {NLOPT_LN_BOBYQA, NLOPT_LN_QNES, NLOPT_GN_QNES};
    const double starts[] = {7, -1e300, 1e-3};
    for (size_t i = 0; i < 3 * sizeof algorithms / sizeof *algorithms; i++) {
        probe p;
        open_boxed(&p, algorithms[i / 3]);
        p.start[N - 1] = starts[i % 3];
        CHECK_MSG(probe_run(&p) > 0, "%s", nlopt_get_errmsg(p.opt));
        CHECK(p.x[N - 1] == 0 && p.trace == plain_trace_of(algorithms[i / 3]));
        probe_close(&p);
    }
}

static void test_all_means_the_derivative_free_local_algorithms(void)
{
    replace("All");
    const uint64_t qnes = plain_trace_of(NLOPT_LN_QNES);
    int replaced = 0;
    for (nlopt_algorithm algorithm = 0; algorithm < NLOPT_LN_QNES; algorithm++) {
        const char *name = nlopt_algorithm_to_string(algorithm);
        if (strncmp(name, "LN_", 3) == 0 && !strstr(name, "AUGLAG"))
            replaced += CHECK_MSG(plain_trace_of(algorithm) == qnes, "%s", name);
    }
    CHECK_EQUAL(replaced, 7);
    CHECK(plain_trace_of(NLOPT_LN_AUGLAG) == trace_of(NLOPT_LN_AUGLAG, NLOPT_LN_QNES));
    CHECK(plain_trace_of(NLOPT_GN_DIRECT) != plain_trace_of(NLOPT_GN_QNES));
}

static void test_local_optimisers_are_redirected(void)
{
    replace("");
    const uint64_t qnes = trace_of(NLOPT_AUGLAG, NLOPT_LN_QNES);
    CHECK(trace_of(NLOPT_AUGLAG, NLOPT_LN_BOBYQA) != qnes);
    replace("LN_BOBYQA");
    CHECK(trace_of(NLOPT_AUGLAG, NLOPT_LN_BOBYQA) == qnes);
}

static void test_unknown_names_are_named(void)
{
    probe p;
    open_boxed(&p, NLOPT_LN_BOBYQA);
    replace("LN_BOBYQA,ln_newoua");
    probe_check_refusal(&p, "\"ln_newoua\"");
    replace("NLOPT_");
    probe_check_refusal(&p, "\"NLOPT_\"");
    char long_name[2000] = {0};
    replace(memset(long_name, 'X', sizeof long_name - 1));
    probe_check_refusal(&p, "NLOPT_QNES_REPLACE");
    probe_close(&p);
}

/* Maximises with the algorithm, and checks that the report has one line, which tells that run. */
static void check_report(nlopt_algorithm algorithm, bool with_bobyqa, int redirected)
{
    probe p;
    open_boxed(&p, algorithm);
    probe_maximize_negative(&p);
    if (with_bobyqa)
        probe_set_local_optimizer(&p, NLOPT_LN_BOBYQA, NULL, 0);
    FILE *file = fopen(REPORT, "w+");
    if (CHECK(file)) {
        probe_run_unchecked(&p);
        char expected[256], line[256] = "";
        snprintf(expected, sizeof expected, "%s %d %d %d %.17g %s ",
                 nlopt_algorithm_to_string(algorithm), redirected, N, p.calls, p.value,
                 nlopt_result_to_string(p.result));
        if (CHECK_CONTAINS(fgets(line, sizeof line, file), expected))
            CHECK(strtod(line + strlen(expected), NULL) > 0);
        CHECK(!fgets(line, sizeof line, file));
        fclose(file);
    }
    probe_close(&p);
}

static void test_report(void)
{
    set_variable("NLOPT_QNES_REPORT", REPORT);
    replace("LN_BOBYQA,LN_QNES");
    check_report(NLOPT_LN_BOBYQA, false, 1);
    check_report(NLOPT_LN_QNES, false, 0);
    check_report(NLOPT_LN_NEWUOA_BOUND, false, 0); /* itself calls nlopt_optimize */
    check_report(NLOPT_AUGLAG, true, 1);
    check_report(NLOPT_G_MLSL_LDS, true, 1);
    check_report(NLOPT_LN_SBPLX, true, 0); /* has no use for a local optimiser */
    check_report(NLOPT_LN_AUGLAG, false, 0);
    replace("LN_COBYLA"); /* the default local optimiser */
    check_report(NLOPT_LN_AUGLAG, false, 1);

    remove(REPORT);
    plain_trace_of(NLOPT_LN_QNES);
    CHECK(access(REPORT, F_OK) != 0);
}

int main(void)
{
    RUN(test_listed_algorithms_run_qnes);
    RUN(test_the_start_of_a_fixed_variable_is_ignored);
    RUN(test_all_means_the_derivative_free_local_algorithms);
    RUN(test_local_optimisers_are_redirected);
    RUN(test_unknown_names_are_named);
    RUN(test_report);
    return check_summary();
}
