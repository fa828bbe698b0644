/* The life of what nlopt_qnes.h stores in an nlopt_opt; progress, the journal and the Hessian. */
#include <stdlib.h>
#include <string.h>

#include "adapter.h"

void nlopt_qnes_init_extras(nlopt_opt opt)
{
    opt->qnes = (nlopt_qnes_extras){0};
}

/* `copy` comes with the bytes of `original`. */
int nlopt_qnes_copy_extras(nlopt_opt copy, nlopt_opt original)
{
    copy->qnes.solver = NULL;
    copy->qnes.local_error = NULL;
    if (original->f_data == &original->qnes)
        copy->f_data = &copy->qnes;
    nlopt_qnes_share_rows(copy->qnes.inequalities);
    nlopt_qnes_share_rows(copy->qnes.equalities);
    if (!original->qnes.journal_path)
        return 1;
    copy->qnes.journal_path = strdup(original->qnes.journal_path);
    return copy->qnes.journal_path != NULL;
}

void nlopt_qnes_free_extras(nlopt_opt opt)
{
    qnes_destroy(opt->qnes.solver);
    nlopt_qnes_release_rows(opt->qnes.inequalities);
    nlopt_qnes_release_rows(opt->qnes.equalities);
    free(opt->qnes.local_error);
    free(opt->qnes.journal_path);
}

bool nlopt_qnes_takes_extra(nlopt_opt opt, const char *extra)
{
    if (!opt)
        return false;
    nlopt_unset_errmsg(opt);
    if (!is_qnes(opt->algorithm))
        nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS, "%s needs LN_QNES or GN_QNES, not %s", extra,
                          nlopt_algorithm_to_string(opt->algorithm));
    return is_qnes(opt->algorithm);
}

bool nlopt_qnes_takes_our_data(nlopt_opt opt, const char *extra)
{
    const bool is_managed = opt && (opt->munge_on_destroy || opt->munge_on_copy);
    if (is_managed)
        nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS,
                          "%s needs an nlopt_opt made by nlopt_create, not one that a binding "
                          "manages",
                          extra);
    return opt && !is_managed;
}

nlopt_result nlopt_qnes_set_progress(nlopt_opt opt, nlopt_qnes_progress_func f, void *data)
{
    if (!nlopt_qnes_takes_extra(opt, "a progress callback"))
        return NLOPT_INVALID_ARGS;
    opt->qnes.progress = f;
    opt->qnes.progress_data = data;
    return NLOPT_SUCCESS;
}

nlopt_result nlopt_qnes_set_journal(nlopt_opt opt, const char *path)
{
    if (!nlopt_qnes_takes_extra(opt, "a journal"))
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
