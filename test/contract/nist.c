/* The models and the numbers in data/nist give NIST's certified residuals. */
#include "nist.h"
#include "check.h"

int main(void)
{
    const double lanczos1_rounding = 1e-20; /* from certified parameters of only 11 digits */
    nist_problem problem;
    for (size_t i = 0; i < NIST_PROBLEMS; i++)
        if (CHECK(nist_load(nist_name(i), &problem)))
            CHECK_NEAR(nist_objective(problem.n, problem.certified, NULL, &problem),
                       problem.residual, 1e-9 * problem.residual + lanczos1_rounding);
    CHECK(!nist_load("Misra2", &problem));
    return check_summary();
}
