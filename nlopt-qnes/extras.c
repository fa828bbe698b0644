/* nlopt_qnes.h, and the life of what it stores in an nlopt_opt. */
#include <stdlib.h>
#include <string.h>

#include "adapter.h"

/* Is opt->f while the batch objective is in force, so that setting an ordinary one ends that. */
static double evaluate_batch_of_one(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    const nlopt_qnes_extras *extras = data;
    double value = NAN;
    extras->batch(1, n, x, &value, extras->batch_data);
    return value;
}

bool nlopt_qnes_has_batch_objective(nlopt_opt opt)
{
    return opt->f == evaluate_batch_of_one;
}

void nlopt_qnes_init_extras(nlopt_opt opt)
{
    opt->qnes = (nlopt_qnes_extras){0};
}

/* `copy` comes with the bytes of `original`. */
int nlopt_qnes_copy_extras(nlopt_opt copy, nlopt_opt original)
{
    copy->qnes.solver = NULL;
    copy->qnes.local_error = NULL;
    if (nlopt_qnes_has_batch_objective(copy))
        copy->f_data = &copy->qnes;
    if (!original->qnes.journal_path)
        return 1;
    copy->qnes.journal_path = strdup(original->qnes.journal_path);
    return copy->qnes.journal_path != NULL;
}

void nlopt_qnes_free_extras(nlopt_opt opt)
{
    qnes_destroy(opt->qnes.solver);
    free(opt->qnes.local_error);
    free(opt->qnes.journal_path);
}

/* Sets the errmsg if it does not. */
static bool takes_extras(nlopt_opt opt, const char *extra)
{
    if (!opt)
        return false;
    nlopt_unset_errmsg(opt);
    if (!is_qnes(opt->algorithm))
        nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS, "%s needs LN_QNES or GN_QNES, not %s", extra,
                          nlopt_algorithm_to_string(opt->algorithm));
    return is_qnes(opt->algorithm);
}

static nlopt_result set_batch_objective(nlopt_opt opt, nlopt_qnes_batch_func f, void *data,
                                        unsigned workers, bool maximize)
{
    if (!takes_extras(opt, "a batch objective"))
        return NLOPT_INVALID_ARGS;
    if (!f)
        return nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS, "the batch objective is NULL");
    if (opt->munge_on_destroy || opt->munge_on_copy) /* they would be handed our f_data */
        return nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS,
                                 "a batch objective needs an nlopt_opt made by nlopt_create, not "
                                 "one that a binding manages");
    opt->qnes.batch = f;
    opt->qnes.batch_data = data;
    opt->qnes.batch_workers = workers;
    return maximize ? nlopt_set_max_objective(opt, evaluate_batch_of_one, &opt->qnes)
                    : nlopt_set_min_objective(opt, evaluate_batch_of_one, &opt->qnes);
}

nlopt_result nlopt_qnes_set_min_batch_objective(nlopt_opt opt, nlopt_qnes_batch_func f, void *data,
                                                unsigned workers)
{
    return set_batch_objective(opt, f, data, workers, false);
}

nlopt_result nlopt_qnes_set_max_batch_objective(nlopt_opt opt, nlopt_qnes_batch_func f, void *data,
                                                unsigned workers)
{
    return set_batch_objective(opt, f, data, workers, true);
}

nlopt_result nlopt_qnes_set_progress(nlopt_opt opt, nlopt_qnes_progress_func f, void *data)
{
    if (!takes_extras(opt, "a progress callback"))
        return NLOPT_INVALID_ARGS;
    opt->qnes.progress = f;
    opt->qnes.progress_data = data;
    return NLOPT_SUCCESS;
}

nlopt_result nlopt_qnes_set_journal(nlopt_opt opt, const char *path)
{
    if (!takes_extras(opt, "a journal"))
        return NLOPT_INVALID_ARGS;
    char *own_path = path ? strdup(path) : NULL;
    if (path && !own_path)
        return nlopt_qnes_refuse(opt, NLOPT_OUT_OF_MEMORY, "%s", qnes_describe(QNES_OUT_OF_MEMORY));
    free(opt->qnes.journal_path);
    opt->qnes.journal_path = own_path;
    return NLOPT_SUCCESS;
}

nlopt_result nlopt_qnes_get_inverse_hessian(nlopt_opt opt, double *matrix,
                                            qnes_hessian_quality *quality)
{
    if (!opt)
        return NLOPT_INVALID_ARGS;
    if (!matrix || !quality)
        return nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS, "the matrix or the quality is NULL");
    if (!opt->qnes.solver)
        return nlopt_qnes_refuse(
            opt, NLOPT_INVALID_ARGS,
            "there is no inverse Hessian until QN-ES has run on this nlopt_opt");
    *quality = qnes_inverse_hessian(opt->qnes.solver, matrix);
    for (size_t i = 0; i < (size_t)opt->n * opt->n; i++)
        matrix[i] *= opt->qnes.sign;
    return NLOPT_SUCCESS;
}
