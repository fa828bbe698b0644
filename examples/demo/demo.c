/* Fits each of NIST's regression problems that has measured data, by QN-ES, NEWUOA and BOBYQA.
 * All three get the same start, stopping rules and default initial step.
 *
 *     demo [1|2]    NIST's far start, or its near one (the default) */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include <nlopt.h>

#include "nist.h"

enum {
    SOLVERS = 3,
    MAXEVAL = 20000,
    CERTIFIED_DIGITS = 11, /* as many as NIST gives */
    ENOUGH_DIGITS = 4      /* the usual mark for passing one of NIST's problems */
};
static const double XTOL_REL = 1e-8;

static const nlopt_algorithm ALGORITHMS[SOLVERS] = {NLOPT_LN_QNES, NLOPT_LN_NEWUOA,
                                                    NLOPT_LN_BOBYQA};
static const char *const NAMES[SOLVERS] = {"QN-ES", "NEWUOA", "BOBYQA"};

typedef struct fit {
    int evaluations;
    double residual;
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

static fit run(nlopt_algorithm algorithm, nist_problem *problem, int start)
{
    nlopt_opt opt = nlopt_create(algorithm, problem->n);
    nlopt_set_min_objective(opt, nist_objective, problem);
    nlopt_set_xtol_rel(opt, XTOL_REL);
    nlopt_set_maxeval(opt, MAXEVAL);

    double parameters[NIST_MAX_PARAMETERS];
    memcpy(parameters, problem->start[start], sizeof parameters);
    fit result = {.residual = NAN};
    nlopt_optimize(opt, parameters, &result.residual);
    result.evaluations = nlopt_get_numevals(opt);
    result.digits = correct_digits(problem, parameters);
    nlopt_destroy(opt);
    return result;
}

static void print_heading(int start)
{
    printf("Least-squares fits of NIST's measured data from start %d, with xtol_rel %g and at most "
           "%d\nevaluations. Digits: how many of NIST's certified ones the worst parameter has.\n"
           "NEWUOA takes one initial step for all parameters, which hurts where their sizes "
           "differ.\n\n"
           "%-11s",
           start + 1, XTOL_REL, MAXEVAL, "");
    for (int i = 0; i < SOLVERS; i++)
        printf(" | %-25s", NAMES[i]);
    printf("\n%-9s %s", "data", "n");
    for (int i = 0; i < SOLVERS; i++)
        printf(" | %5s %12s %6s", "evals", "residual", "digits");
    putchar('\n');
}

static void compare(nist_problem *problem, int start, totals *sum)
{
    printf("%-9s %u", problem->name, problem->n);
    for (int i = 0; i < SOLVERS; i++) {
        const fit result = run(ALGORITHMS[i], problem, start);
        printf(" | %5d %12.6e %6.1f", result.evaluations, result.residual, result.digits);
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
        printf(
            "%-6s reached the certified values (%d digits or more) in %d of %d fits, and spent %d "
            "evaluations.\n",
            NAMES[i], ENOUGH_DIGITS, sum->solved[i], sum->problems, sum->evaluations[i]);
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
