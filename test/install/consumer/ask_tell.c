#include <stdio.h>

#include <qnes.h>

int main(void)
{
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.n = 1;
    settings.start = (double[]){0};
    settings.maxeval = 1;

    qnes_solver *solver;
    const double *point;
    size_t count;
    if (qnes_create(&settings, &solver, NULL) != QNES_OK)
        return 1;
    qnes_ask(solver, &point, &count);
    qnes_tell(solver, (double[]){42}, count);
    printf("best value %g\n", qnes_best_value(solver));
    qnes_destroy(solver);
    return 0;
}
