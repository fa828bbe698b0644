/* With private numerics, the library starts no thread and offers the program no BLAS. */
#include <dirent.h>
#include <dlfcn.h>

#include "probe.h"

enum {
    N = 120 /* OpenBLAS would share out products of this size */
};

static int count_threads(void)
{
    DIR *folder = opendir("/proc/self/task");
    int threads = 0;
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        threads += entry->d_name[0] != '.';
    if (folder)
        closedir(folder);
    return threads;
}

static double objective(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient, (void)data;
    return bowl(n, x);
}

int main(void)
{
    nlopt_opt opt = nlopt_create(NLOPT_LN_QNES, N);
    nlopt_set_min_objective(opt, objective, NULL);
    nlopt_set_param(opt, "qnes_variant", QNES_VARIANT_PAPER);
    nlopt_set_maxeval(opt, 10 * N);
    double x[N] = {0}, value;
    CHECK_EQUAL(nlopt_optimize(opt, x, &value), NLOPT_MAXEVAL_REACHED);
    nlopt_destroy(opt);

    CHECK_EQUAL(count_threads(), 1 + UNDER_QEMU); /* which has a thread of its own */
    CHECK(dlsym(RTLD_DEFAULT, "nlopt_optimize"));
    CHECK(!dlsym(RTLD_DEFAULT, "cblas_dgemm"));
    CHECK(!dlsym(RTLD_DEFAULT, "dgemm_"));
    CHECK(!dlsym(RTLD_DEFAULT, "gsl_rng_alloc"));
    return check_summary();
}
