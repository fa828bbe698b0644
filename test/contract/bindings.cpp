// What C++ does that C does not: exceptions, and callbacks that share a buffer.
#include <stdexcept>
#include <vector>

#include <nlopt.hpp>

extern "C" {
#include "probe.h"
}

static double throwing_objective(unsigned n, const double *x, double *gradient, void *data)
{
    if (static_cast<probe *>(data)->calls == 20)
        throw std::domain_error("no value");
    return probe_objective(n, x, gradient, data);
}

// The C interface does not catch it. LeakSanitizer sees to it that nothing is lost.
static void test_exception_passes_through_the_c_interface()
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, 3, rosenbrock);
    p.sign = -1;
    nlopt_set_max_objective(p.opt, throwing_objective, &p);
    remove("bindings-journal.csv");
    nlopt_qnes_set_journal(p.opt, "bindings-journal.csv");
    try {
        probe_run_unchecked(&p);
        CHECK_MSG(false, "the exception was lost");
    } catch (const std::domain_error &) {
        CHECK_EQUAL(nlopt_get_numevals(p.opt), 20);
        CHECK_EQUAL(p.value, -p.lowest);
        CHECK_EQUAL(rosenbrock(3, p.x), p.lowest);
    }

    probe_maximize_negative(&p); // the journal must be free again
    CHECK(probe_run_unchecked(&p) > 0);
    CHECK_EQUAL(nlopt_get_numevals(p.opt), 20 + p.calls - 1); // one call verified the journal
    probe_close(&p);
}

static double vector_objective(const std::vector<double> &x, std::vector<double> &, void *)
{
    return bowl(static_cast<unsigned>(x.size()), x.data());
}

static void test_threads_are_refused()
{
    nlopt::opt opt(nlopt::LN_QNES, 2);
    opt.set_min_objective(vector_objective, nullptr);
    CHECK_NEAR(opt.optimize({0, 0})[0], 1, 1e-8);
    opt.set_param("qnes_threads", 4);
    try {
        opt.optimize({0, 0});
        CHECK_MSG(false, "the objective ran on threads");
    } catch (const std::invalid_argument &error) {
        CHECK_CONTAINS(error.what(), "qnes_threads");
    }
}

static double above_diagonal(const std::vector<double> &x, std::vector<double> &, void *)
{
    return x[0] + x[1] - 1;
}

static void test_constraints()
{
    nlopt::opt opt(nlopt::LN_QNES, 2);
    opt.set_min_objective(vector_objective, nullptr);
    opt.add_inequality_constraint(above_diagonal, nullptr, 1e-8);
    opt.set_xtol_rel(1e-8);
    CHECK_NEAR(opt.optimize({2, 2})[0], 1.0 / 3, 1e-5);
}

static double refusing_objective(const std::vector<double> &, std::vector<double> &, void *)
{
    throw std::invalid_argument("as Python's binding throws for a value of the wrong type");
}

static void test_failed_callback_is_not_blamed_on_force_stop()
{
    for (const nlopt::algorithm algorithm : {nlopt::LN_QNES, nlopt::AUGLAG}) {
        nlopt::opt opt(algorithm, 2);
        opt.set_local_optimizer(nlopt::opt(nlopt::LN_QNES, 2));
        opt.set_min_objective(refusing_objective, nullptr);
        try {
            opt.optimize({0, 0});
            CHECK_MSG(false, "the exception was lost");
        } catch (const std::invalid_argument &error) {
            CHECK_CONTAINS(error.what(), "raised an exception");
        }
    }
}

int main() // NOLINT(bugprone-exception-escape): that fails the test, as it should
{
    RUN(test_exception_passes_through_the_c_interface);
    RUN(test_threads_are_refused);
    RUN(test_constraints);
    RUN(test_failed_callback_is_not_blamed_on_force_stop);
    return check_summary();
}
