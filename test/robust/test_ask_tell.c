/* The engine's own interface: each ending has its status and words, and misuse is an error that
 * changes nothing. */
#include <qnes.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "shapes.h"

enum {
    VARIABLES = 3,
    AMPLE_BUDGET = 1000000
};

typedef struct ending_case {
    qnes_status status;
    problem problem;
    stopping_rules rules;
} ending_case;

/* clang-format off */
#define VALLEY .n = VARIABLES, .shape = rosenbrock, .centre = EACH(1), .offset = 1

static const ending_case ending_cases[] = {
    {QNES_STOPVAL_REACHED, {VALLEY}, {.stopval = 1.001}},
    {QNES_FTOL_REACHED, {VALLEY}, {.ftol_rel = 1e-6}},
    {QNES_XTOL_REACHED, {VALLEY}, {.xtol_rel = 1e-4}},
    {QNES_MAXEVAL_REACHED, {VALLEY}, {.maxeval = 30}},
    {QNES_PRECISION_REACHED, {VALLEY}, {.maxeval = 0}},
    {QNES_FLAT, {.n = VARIABLES, .shape = constant}, {.maxeval = 0}},
    {QNES_STAGNATED, {VALLEY, .absolute_noise = 1e-2}, {.maxeval = 0}},
    {QNES_NOT_EVALUABLE, {VALLEY, .domain = nowhere}, {.maxeval = 0}},
    {QNES_UNBOUNDED, {.n = VARIABLES, .shape = downhill}, {.maxeval = 0}},
};
/* clang-format on */

static qnes_settings settings_for(const stopping_rules *rules, int variant)
{
    static const double origin[VARIABLES] = {0};
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.n = VARIABLES;
    settings.start = origin;
    settings.variant = variant;
    settings.stopval = rules->stopval != 0 ? rules->stopval : -HUGE_VAL;
    settings.ftol_rel = rules->ftol_rel;
    settings.xtol_rel = rules->xtol_rel;
    settings.maxeval = rules->maxeval > 0 ? (uint64_t)rules->maxeval : AMPLE_BUDGET;
    return settings;
}

static void misuse_before_ask(qnes_solver *solver, const double *values)
{
    const double *points = NULL;
    size_t count = 0;
    CHECK(qnes_tell(solver, values, 1) == QNES_WRONG_ORDER);
    CHECK(qnes_ask(NULL, &points, &count) == QNES_INVALID_ARGS);
    CHECK(qnes_ask(solver, NULL, &count) == QNES_INVALID_ARGS);
    CHECK(qnes_ask(solver, &points, NULL) == QNES_INVALID_ARGS);
}

static void misuse_before_tell(qnes_solver *solver, const double *values, size_t count)
{
    const double *other_points = NULL;
    size_t other_count = 0;
    CHECK(qnes_ask(solver, &other_points, &other_count) == QNES_WRONG_ORDER);
    CHECK(qnes_tell(NULL, values, count) == QNES_INVALID_ARGS);
    CHECK(qnes_tell(solver, NULL, count) == QNES_INVALID_ARGS);
    CHECK(qnes_tell(solver, values, count - 1) == QNES_INVALID_ARGS);
    CHECK(qnes_tell(solver, values, count + 1) == QNES_INVALID_ARGS);
    CHECK(qnes_tell(solver, values, SIZE_MAX) == QNES_INVALID_ARGS);
}

typedef struct summary {
    qnes_status status;
    uint64_t evaluations;
    double value;
} summary;

static qnes_status drive(qnes_solver *solver, instance *objective, bool misuse)
{
    double *values = calloc(qnes_max_batch(solver), sizeof *values);
    const double *points = NULL;
    size_t count = 0;
    qnes_status status = values ? QNES_OK : QNES_OUT_OF_MEMORY;
    while (status == QNES_OK) {
        if (misuse)
            misuse_before_ask(solver, values);
        if ((status = qnes_ask(solver, &points, &count)) != QNES_OK)
            break;
        CHECK(count > 0 && count <= qnes_max_batch(solver));
        if (misuse)
            misuse_before_tell(solver, values, count);
        for (size_t i = 0; i < count; i++)
            values[i] = instance_evaluate(objective, points + i * VARIABLES);
        status = qnes_tell(solver, values, count);
    }
    free(values);
    return status;
}

static void check_ending_stands(qnes_solver *solver, qnes_status status)
{
    const double *points = NULL;
    size_t count = 1;
    const double lower_than_any = -1e308;
    CHECK(qnes_tell(solver, &lower_than_any, 1) != QNES_OK);
    CHECK(qnes_best_value(solver) != lower_than_any);
    CHECK(qnes_ask(solver, &points, &count) == status && count == 0);
}

static summary solve(const ending_case *row, int variant, bool misuse)
{
    const qnes_settings settings = settings_for(&row->rules, variant);
    qnes_solver *solver = NULL;
    if (qnes_create(&settings, &solver, NULL) != QNES_OK)
        abort();
    instance objective;
    instance_open(&objective, &row->problem, 1);
    const qnes_status status = drive(solver, &objective, misuse);
    check_ending_stands(solver, status);
    const summary result = {status, qnes_evaluations(solver), qnes_best_value(solver)};
    CHECK(result.evaluations == (uint64_t)objective.calls);
    instance_close(&objective);
    qnes_destroy(solver);
    return result;
}

static void check_ending(const ending_case *row, int variant)
{
    const summary proper = solve(row, variant, false);
    const summary misused = solve(row, variant, true);
    CHECK_MSG(proper.status == row->status, "variant %d ends with \"%s\", not \"%s\", at f = %g",
              variant, qnes_describe(proper.status), qnes_describe(row->status), proper.value);
    CHECK(misused.status == proper.status && misused.evaluations == proper.evaluations);
    CHECK(misused.value == proper.value || row->status == QNES_NOT_EVALUABLE);
}

static void test_endings(void)
{
    for (size_t i = 0; i < LENGTH(ending_cases); i++)
        for (int variant = QNES_VARIANT_DEFAULT; variant <= QNES_VARIANT_HEES; variant++)
            check_ending(&ending_cases[i], variant);
}

static void test_words(void)
{
    const int unknown = 99;
    for (int status = QNES_JOURNAL_ERROR; status <= QNES_STAGNATED; status++) {
        const char *words = qnes_describe(status);
        CHECK(words[0] != '\0' && strcmp(words, qnes_describe(unknown)) != 0);
        for (int other = QNES_JOURNAL_ERROR; other < status; other++)
            CHECK(strcmp(words, qnes_describe(other)) != 0);
    }
}

static void test_null_at_creation(void)
{
    qnes_settings settings = settings_for(&ending_cases[0].rules, QNES_VARIANT_DEFAULT);
    qnes_solver *solver = NULL;
    qnes_error error = {""};
    CHECK(qnes_create(&settings, NULL, NULL) == QNES_INVALID_ARGS);
    CHECK(qnes_create(NULL, &solver, NULL) == QNES_INVALID_ARGS);
    settings.start = NULL;
    CHECK(qnes_create(&settings, &solver, &error) == QNES_INVALID_ARGS);
    CHECK(solver == NULL && strstr(error.message, "start"));
    qnes_destroy(NULL);
}

int main(void)
{
    RUN(test_endings);
    RUN(test_words);
    RUN(test_null_at_creation);
    return check_summary();
}
