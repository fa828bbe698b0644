// Minimises Rosenbrock's function in a box that cuts off its free minimum.
#include <nlopt.hpp>

#include <cmath>
#include <cstdio>
#include <exception>
#include <vector>

static double rosenbrock(const std::vector<double> &x, std::vector<double> & /*gradient*/,
                         void * /*data*/)
{
    return 100 * std::pow(x[1] - x[0] * x[0], 2) + std::pow(1 - x[0], 2);
}

int main()
try {
    nlopt::opt opt(nlopt::LN_QNES, 2);
    opt.set_min_objective(rosenbrock, nullptr);
    opt.set_upper_bounds({0.5, 2.0});
    opt.set_xtol_rel(1e-8);

    std::vector<double> x = {-1.2, 1.0};
    double value = 0;
    opt.optimize(x, value);
    std::printf("f(%.4f, %.4f) = %.4f\n", x[0], x[1], value);
    return 0;
} catch (const std::exception &failure) {
    (void)std::fprintf(stderr, "%s\n", failure.what());
    return 1;
}
