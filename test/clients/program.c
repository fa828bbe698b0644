/* A program that knows nothing of QN-ES. It optimises once for each argument, which names an
 * algorithm, and prints what it saw itself. AUGLAG gets BOBYQA as its local optimiser. "max" is
 * BOBYQA on the negated objective, "exit" is BOBYQA on one that ends the program, and "constrained"
 * is COBYLA with a constraint that "hurried" has no time to meet. */
#include <nlopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct objective {
    double sign;
    int calls;
    int last_call; /* 0: none */
} objective;

static double valley(unsigned n, const double *x, double *gradient, void *data)
{
    (void)n, (void)gradient;
    objective *state = data;
    if (++state->calls == state->last_call)
        exit(3);
    double across = x[1] - x[0] * x[0];
    return state->sign * (1 + 10 * across * across + (1 - x[0]) * (1 - x[0]));
}

static double outside_disc(unsigned n, const double *x, double *gradient, void *data)
{
    (void)n, (void)gradient, (void)data;
    return x[0] * x[0] + x[1] * x[1] - 1;
}

static nlopt_opt create(const char *name)
{
    nlopt_opt opt = nlopt_create(nlopt_algorithm_from_string(name), 2);
    nlopt_set_xtol_rel(opt, 1e-6);
    nlopt_set_maxeval(opt, 5000);
    return opt;
}

static nlopt_result optimise(const char *name)
{
    int maximise = strcmp(name, "max") == 0;
    int exits = strcmp(name, "exit") == 0;
    int hurried = strcmp(name, "hurried") == 0;
    int constrained = hurried || strcmp(name, "constrained") == 0;
    objective state = {.sign = maximise ? -1 : 1, .last_call = exits ? 5 : 0};
    nlopt_opt opt = create(maximise || exits ? "LN_BOBYQA" : constrained ? "LN_COBYLA" : name);
    if (constrained)
        nlopt_add_inequality_constraint(opt, outside_disc, NULL, 1e-8);
    if (hurried)
        nlopt_set_maxeval(opt, 1);
    (maximise ? nlopt_set_max_objective : nlopt_set_min_objective)(opt, valley, &state);
    if (strcmp(name, "AUGLAG") == 0) {
        nlopt_opt local = create("LN_BOBYQA");
        nlopt_set_local_optimizer(opt, local);
        nlopt_destroy(local);
    }
    double x[] = {-1, 2};
    double value = 0;
    nlopt_result result = nlopt_optimize(opt, x, &value);
    printf("%d %.17g\n", state.calls, value);
    nlopt_destroy(opt);
    return result;
}

int main(int count, char **arguments)
{
    for (int i = 1; i < count; i++)
        if (optimise(arguments[i]) < 0)
            return 1;
    return 0;
}
