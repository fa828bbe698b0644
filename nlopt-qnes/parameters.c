/* The qnes_ parameters. nlopt_set_param takes any name and value, so they are checked here. */
#include <limits.h>
#include <string.h>
#include <strings.h>

#include "adapter.h"

static const char PREFIX[] = "qnes_";

#define MAX_SEED 0x1p53  /* up to here, a double holds every whole number */
#define MAX_THREADS 1024 /* more than any machine has cores: past this, it is a mistake */

enum {
    VARIANT,
    SEED,
    THREADS,
    REFINE_HESSIAN,
    VERIFY_JOURNAL,
    PARAMETER_COUNT
};

static const struct {
    const char *name;
    double lowest;
    double highest;
    double preset;
} PARAMETERS[PARAMETER_COUNT] = {
    [VARIANT] = {"qnes_variant", QNES_VARIANT_DEFAULT, QNES_VARIANT_HEES, QNES_VARIANT_DEFAULT},
    [SEED] = {"qnes_seed", 0, MAX_SEED, 0},
    [THREADS] = {"qnes_threads", 1, MAX_THREADS, 1},
    [REFINE_HESSIAN] = {"qnes_refine_hessian", 0, 1, 0},
    [VERIFY_JOURNAL] = {"qnes_verify_journal", 0, 1, 1},
};

static nlopt_result read_one(run_state *run, const nlopt_opt_param *given, double *values)
{
    for (int i = 0; i < PARAMETER_COUNT; i++) {
        if (strcmp(given->name, PARAMETERS[i].name) != 0)
            continue;
        values[i] = given->val;
        if (values[i] >= PARAMETERS[i].lowest && values[i] <= PARAMETERS[i].highest &&
            values[i] == floor(values[i]))
            return KEEP_GOING;
        return nlopt_qnes_end(run, NLOPT_INVALID_ARGS,
                              "%s must be a whole number from %.0f to %.0f, not %.16g", given->name,
                              PARAMETERS[i].lowest, PARAMETERS[i].highest, given->val);
    }
    if (strncasecmp(given->name, PREFIX, strlen(PREFIX)) != 0)
        return KEEP_GOING; /* meant for another algorithm */
    return nlopt_qnes_end(
        run, NLOPT_INVALID_ARGS, "unknown parameter \"%.200s\"; QN-ES has %s, %s, %s, %s and %s",
        given->name, PARAMETERS[VARIANT].name, PARAMETERS[SEED].name, PARAMETERS[THREADS].name,
        PARAMETERS[REFINE_HESSIAN].name, PARAMETERS[VERIFY_JOURNAL].name);
}

/* NLopt's own bindings hand it their data to manage. Others, such as Julia's and ctypes, make the
 * callback at run time, so that it lies in no loaded file. */
static bool has_callback_from_binding(nlopt_opt opt)
{
    bool compiled = nlopt_qnes_is_in_loaded_file(nlopt_qnes_has_residuals(opt)
                                                     ? __extension__(void *) opt->qnes.residuals.f
                                                     : __extension__(void *) opt->f);
    const nlopt_constraint *constraint;
    for (unsigned i = 0; compiled && (constraint = nlopt_qnes_constraint(opt, i)); i++)
        compiled =
            nlopt_qnes_is_in_loaded_file(constraint->f ? __extension__(void *) constraint->f
                                                       : __extension__(void *) constraint->mf);
    return opt->munge_on_destroy || !compiled;
}

static nlopt_result check_threads(run_state *run)
{
    nlopt_opt opt = run->request.opt;
    if (run->request.local || nlopt_qnes_has_batch_objective(opt))
        run->parameters.threads = 1; /* AUGLAG and MLSL wrap the objective in serial code */
    if (run->parameters.threads > 1 && has_callback_from_binding(opt))
        return nlopt_qnes_end(run, NLOPT_INVALID_ARGS,
                              "qnes_threads needs functions set through NLopt's C interface, as "
                              "the callbacks of its bindings are not thread-safe; in Python, use "
                              "qnes.minimize with workers");
    return KEEP_GOING;
}

/* After nlopt_srand, successive runs differ, as those of NLopt's stochastic algorithms do. */
static uint64_t choose_seed(nlopt_opt opt, double parameter)
{
    if (nlopt_srand_called_by_user() && !nlopt_has_param(opt, PARAMETERS[SEED].name))
        return (uint64_t)nlopt_iurand(INT_MAX);
    return (uint64_t)parameter;
}

nlopt_result nlopt_qnes_read_parameters(run_state *run)
{
    nlopt_opt opt = run->request.opt;
    double values[PARAMETER_COUNT];
    for (int i = 0; i < PARAMETER_COUNT; i++)
        values[i] = PARAMETERS[i].preset;
    for (unsigned i = 0; i < opt->nparams; i++) {
        const nlopt_result result = read_one(run, &opt->params[i], values);
        if (result != KEEP_GOING)
            return result;
    }
    run->parameters = (run_parameters){.variant = (int)values[VARIANT],
                                       .seed = choose_seed(opt, values[SEED]),
                                       .threads = (unsigned)values[THREADS],
                                       .refine_hessian = values[REFINE_HESSIAN] != 0,
                                       .verify_journal = values[VERIFY_JOURNAL] != 0};
    return check_threads(run);
}
