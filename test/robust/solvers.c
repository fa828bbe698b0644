#include "solvers.h"

#include <qnes.h>

const solver solvers[ALL_SOLVERS] = {
    {"default", NLOPT_LN_QNES, QNES_VARIANT_DEFAULT},
    {"paper", NLOPT_LN_QNES, QNES_VARIANT_PAPER},
    {"hees", NLOPT_LN_QNES, QNES_VARIANT_HEES},
    {"global", NLOPT_GN_QNES, QNES_VARIANT_DEFAULT},
    {"global-paper", NLOPT_GN_QNES, QNES_VARIANT_PAPER},
    {"global-hees", NLOPT_GN_QNES, QNES_VARIANT_HEES},
    {"NEWUOA", NLOPT_LN_NEWUOA, 0},
    {"BOBYQA", NLOPT_LN_BOBYQA, 0},
    {"SBPLX", NLOPT_LN_SBPLX, 0},
};

/* The peers ignore both parameters. */
nlopt_opt solver_create(const solver *self, unsigned n, unsigned seed)
{
    nlopt_opt opt = nlopt_create(self->algorithm, n);
    nlopt_set_param(opt, "qnes_variant", self->variant);
    nlopt_set_param(opt, "qnes_seed", seed);
    return opt;
}
