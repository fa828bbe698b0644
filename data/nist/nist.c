#include "nist.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "models.h"

const char *nist_name(size_t index)
{
    return index < NIST_PROBLEMS ? nist_models[index].name : NULL;
}

static int read_parameters(FILE *file, nist_problem *problem)
{
    if (fscanf(file, " parameters %u", &problem->n) != 1 || problem->n > NIST_MAX_PARAMETERS)
        return 0;
    for (unsigned i = 0; i < problem->n; i++)
        if (fscanf(file, "%lf %lf %lf %lf", &problem->start[0][i], &problem->start[1][i],
                   &problem->certified[i], &problem->deviation[i]) != 4)
            return 0;
    return 1;
}

static int read_observations(FILE *file, int logarithmic, nist_problem *problem)
{
    unsigned predictors;
    if (fscanf(file, " observations %u %u", &problem->observations, &predictors) != 2 ||
        problem->observations > NIST_MAX_OBSERVATIONS || predictors > NIST_MAX_PREDICTORS)
        return 0;
    for (unsigned row = 0; row < problem->observations; row++) {
        double response;
        if (fscanf(file, "%lf", &response) != 1)
            return 0;
        problem->y[row] = logarithmic ? log(response) : response;
        for (unsigned column = 0; column < predictors; column++)
            if (fscanf(file, "%lf", &problem->x[row][column]) != 1)
                return 0;
    }
    return 1;
}

static int read_problem(FILE *file, nist_problem *problem)
{
    char origin[16], response[16];
    if (fscanf(file, "#%*[^\n] origin %15s difficulty %*s model %15s %*[^\n] residual %lf", origin,
               response, &problem->residual) != 3)
        return 0;
    problem->observed = strcmp(origin, "observed") == 0;
    return read_parameters(file, problem) &&
           read_observations(file, strcmp(response, "log(y)") == 0, problem);
}

int nist_load(const char *name, nist_problem *problem)
{
    *problem = (nist_problem){0};
    for (size_t i = 0; i < NIST_PROBLEMS; i++)
        if (strcmp(name, nist_models[i].name) == 0)
            *problem = (nist_problem){.name = nist_models[i].name, .model = nist_models[i].model};
    if (!problem->name)
        return 0;

    char path[FILENAME_MAX];
    snprintf(path, sizeof path, "%s/%s.txt", NIST_FOLDER, name);
    FILE *file = fopen(path, "r");
    if (!file)
        return 0;
    const int complete = read_problem(file, problem);
    fclose(file);
    return complete;
}

double nist_objective(unsigned n, const double *b, double *gradient, void *data)
{
    (void)n, (void)gradient;
    const nist_problem *problem = data;
    double sum = 0;
    for (unsigned row = 0; row < problem->observations; row++) {
        const double error = problem->y[row] - problem->model(b, problem->x[row]);
        sum += error * error;
    }
    return sum;
}
