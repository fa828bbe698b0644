/* An objective may stop the run, or start another one, at any evaluation. */
#include "run.h"
#include "shapes.h"

enum {
    LAST_STOP = 250 /* past the first restarts and changes of phase of the problems below */
};

static const stopping_rules budget = {.xtol_rel = 1e-6, .maxeval = LAST_STOP + 1};

/* NLopt wraps the objective to maximise, and again to remove a fixed variable. */
/* clang-format off */
static const problem problems[] = {
    {.n = 2, .shape = rosenbrock, .centre = EACH(1), .lower = EACH(-3), .upper = EACH(3),
     .rules = &budget},
    {.n = 4, .shape = one_norm, .rotated = true, .centre = EACH(1), .lower = EACH(-3, 0, -3, 0),
     .upper = EACH(3, 0, 3, 0.5), .failure_period = 5, .maximise = true, .rules = &budget},
    {.n = 2, .shape = sphere, .centre = EACH(1), .domain = before_wall, .lower = EACH(-3),
     .upper = EACH(3), .rules = &budget},
};
/* clang-format on */

static void stop_at_call(nlopt_opt opt, long call, void *last_call)
{
    if (call == *(const long *)last_call)
        nlopt_force_stop(opt);
}

/* `run` checks that the best point so far comes back. */
static void check_forced_stops(const problem *task, const solver *contender, verdict *outcome)
{
    attempt how = {.solver = contender};
    const long all_calls = run(task, &how, outcome).calls;
    for (long last_call = 1; last_call <= all_calls && !outcome->fault; last_call++) {
        how = (attempt){.solver = contender, .after_call = stop_at_call, .data = &last_call};
        const ending end = run(task, &how, outcome);
        if (end.result != NLOPT_FORCED_STOP || end.calls != last_call)
            blame(outcome, "ignores a forced stop", "at call %ld: result %d after %ld calls",
                  last_call, end.result, end.calls);
    }
}

typedef struct inner_run {
    const problem *task;
    attempt how;
    ending alone;
    verdict *outcome;
} inner_run;

static void run_inside(nlopt_opt outer, long call, void *data)
{
    (void)outer;
    (void)call;
    const inner_run *inner = data;
    const ending nested = run(inner->task, &inner->how, inner->outcome);
    expect_same_run(&nested, &inner->alone, inner->outcome);
}

/* Neither the outer run nor the inner ones notice each other. */
static void check_nesting(const problem *task, const solver *contender, verdict *outcome)
{
    inner_run inner = {.task = task, .how = {.solver = contender, .seed = 1}, .outcome = outcome};
    inner.alone = run(task, &inner.how, outcome);
    const ending alone = run(task, &(attempt){.solver = contender}, outcome);
    const attempt nesting = {.solver = contender, .after_call = run_inside, .data = &inner};
    const ending around = run(task, &nesting, outcome);
    expect_same_run(&around, &alone, outcome);
}

int main(void)
{
    int failures = 0;
    for (const solver *contender = solvers; contender < solvers + QNES_SOLVERS; contender++) {
        for (size_t i = 0; i < LENGTH(problems); i++) {
            verdict stops = {0}, nesting = {0};
            check_forced_stops(&problems[i], contender, &stops);
            check_nesting(&problems[i], contender, &nesting);
            failures += report(&stops, "forced stop, %s, problem %zu", contender->name, i);
            failures += report(&nesting, "nesting, %s, problem %zu", contender->name, i);
        }
    }
    return failures > 0;
}
