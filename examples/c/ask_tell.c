/* Ask and tell: the program runs the loop itself, and needs libqnes but not NLopt.
 *
 *     cc ask_tell.c $(pkg-config --cflags --libs qnes) -lm */
#include <stdio.h>
#include <stdlib.h>

#include <qnes.h>

enum {
    N = 2
};

static double rosenbrock(const double *x)
{
    return 100 * pow(x[1] - x[0] * x[0], 2) + pow(1 - x[0], 2);
}

static qnes_status search(qnes_solver *solver)
{
    double *values = malloc(qnes_max_batch(solver) * sizeof *values);
    if (!values)
        return QNES_OUT_OF_MEMORY;

    const double *points;
    size_t count;
    qnes_status status;
    while ((status = qnes_ask(solver, &points, &count)) == QNES_OK) {
        for (size_t i = 0; i < count; i++)
            values[i] = rosenbrock(points + i * N);
        qnes_tell(solver, values, count);
    }
    free(values);
    return status;
}

int main(void)
{
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.n = N;
    settings.start = (const double[N]){-1.2, 1};
    settings.xtol_rel = 1e-8;

    qnes_solver *solver;
    qnes_error error;
    if (qnes_create(&settings, &solver, &error) != QNES_OK) {
        fprintf(stderr, "%s\n", error.message);
        return EXIT_FAILURE;
    }

    const qnes_status ending = search(solver);
    const double *x = qnes_best_point(solver);
    printf("minimum at (%.5f, %.5f): %s\n", x[0], x[1], qnes_describe(ending));
    qnes_destroy(solver);
    return ending < 0;
}
