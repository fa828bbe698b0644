/* Fits each of NIST's regression problems that has measured data, by QN-ES, NEWUOA and BOBYQA.
 * QN-ES runs twice: on the sum of squares, as the others do, and on the residuals. All get the same
 * start, stopping rules and default initial step.
 *
 *     demo [1|2]    NIST's far start, or its near one (the default) */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include <nlopt_qnes.h>

#include "nist.h"

enum {
    SOLVERS = 4,
    MAXEVAL = 20000,
    COLUMN_WIDTH = 22,
    CERTIFIED_DIGITS = 11, /* as many as NIST gives */
    ENOUGH_DIGITS = 4      /* the usual mark for passing one of NIST's problems */
};
static const double XTOL_REL = 1e-8;

typedef struct solver {
    const char *name;
    nlopt_algorithm algorithm;
    bool takes_residuals;
} solver;

static const solver CONTESTANTS[SOLVERS] = {{"QN-ES, residuals", NLOPT_LN_QNES, true},
                                            {"QN-ES", NLOPT_LN_QNES, false},
                                            {"NEWUOA", NLOPT_LN_NEWUOA, false},
                                            {"BOBYQA", NLOPT_LN_BOBYQA, false}};

typedef struct fit {
    int evaluations;
    double squares;
    double digits; /* of the parameter that has the fewest right */
} fit;

typedef struct totals {
    int problems;
    int solved[SOLVERS];
    int evaluations[SOLVERS];
} totals;

static double correct_digits(const nist_problem *problem, const double *parameters)
{
    double digits = CERTIFIED_DIGITS;
    for (unsigned i = 0; i < problem->n; i++) {
        const double error = fabs(parameters[i] / problem->certified[i] - 1);
        digits = error < 1 ? fmin(digits, -log10(error)) : 0;
    }
    return digits;
}

static void residuals(unsigned m, double *result, unsigned n, const double *parameters,
                      double *gradient, void *data)
{
    (void)n, (void)gradient;
    const nist_problem *problem = data;
    for (unsigned i = 0; i < m; i++)
        result[i] = problem->y[i] - problem->model(parameters, problem->x[i]);
}

static fit run(solver contestant, nist_problem *problem, int start)
{
    nlopt_opt opt = nlopt_create(contestant.algorithm, problem->n);
    if (contestant.takes_residuals)
        nlopt_qnes_set_residuals(opt, problem->observations, residuals, problem);
    else
        nlopt_set_min_objective(opt, nist_objective, problem);
    nlopt_set_xtol_rel(opt, XTOL_REL);
    nlopt_set_maxeval(opt, MAXEVAL);

    double parameters[NIST_MAX_PARAMETERS];
    memcpy(parameters, problem->start[start], sizeof parameters);
    fit result = {.squares = NAN};
    nlopt_optimize(opt, parameters, &result.squares);
    result.evaluations = nlopt_get_numevals(opt);
    result.digits = correct_digits(problem, parameters);
    nlopt_destroy(opt);
    return result;
}

static void print_heading(int start)
{
    printf(
        "Least-squares fits of NIST's measured data from start %d, with xtol_rel %g and at most "
        "%d\nevaluations. Digits: how many of NIST's certified ones the worst parameter has.\n"
        "The first column is given the residuals, and the others only the sum of their squares.\n"
        "NEWUOA takes one initial step for all parameters, which hurts where their sizes "
        "differ.\n\n"
        "%-11s",
        start + 1, XTOL_REL, MAXEVAL, "");
    for (int i = 0; i < SOLVERS; i++)
        printf(" | %-*s", i + 1 < SOLVERS ? COLUMN_WIDTH : 0, CONTESTANTS[i].name);
    printf("\n%-9s %s", "data", "n");
    for (int i = 0; i < SOLVERS; i++)
        printf(" | %5s %9s %6s", "evals", "squares", "digits");
    putchar('\n');
}

static void compare(nist_problem *problem, int start, totals *sum)
{
    printf("%-9s %u", problem->name, problem->n);
    for (int i = 0; i < SOLVERS; i++) {
        const fit result = run(CONTESTANTS[i], problem, start);
        printf(" | %5d %9.3e %6.1f", result.evaluations, result.squares, result.digits);
        sum->solved[i] += result.digits >= ENOUGH_DIGITS;
        sum->evaluations[i] += result.evaluations;
    }
    putchar('\n');
    sum->problems++;
}

static void print_totals(const totals *sum)
{
    putchar('\n');
    for (int i = SOLVERS - 1; i >= 0; i--)
        printf("%-16s reached the certified values (%d digits) in %2d of %d fits, and spent %d "
               "evaluations.\n",
               CONTESTANTS[i].name, ENOUGH_DIGITS, sum->solved[i], sum->problems,
               sum->evaluations[i]);
}

int main(int argc, char **argv)
{
    const char *choice = argc > 1 ? argv[1] : "2";
    if (argc > 2 || (strcmp(choice, "1") != 0 && strcmp(choice, "2") != 0)) {
        fprintf(stderr, "usage: %s [1|2]    NIST's far or near start\n", argv[0]);
        return 2;
    }
    const int start = choice[0] - '1';

    print_heading(start);
    totals sum = {0};
    for (size_t i = 0; i < NIST_PROBLEMS; i++) {
        nist_problem problem;
        if (!nist_load(nist_name(i), &problem)) {
            fprintf(stderr, "cannot read data/nist/%s.txt\n", nist_name(i));
            return 1;
        }
        if (problem.observed)
            compare(&problem, start, &sum);
    }
    print_totals(&sum);
    return 0;
}
