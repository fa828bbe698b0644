// An exception from the objective, at any evaluation, reaches the caller of NLopt's C++ binding
// and leaves the best point so far.
#include <cmath>
#include <cstdio>
#include <exception>
#include <nlopt.hpp>
#include <qnes.h>
#include <stdexcept>
#include <vector>

namespace
{

constexpr int last_throw = 100; // no solver is done with this steep Rosenbrock function by then

struct failing_objective {
    int throw_at;
    double sign; // -1 to maximise
    int calls = 0;
    double best = HUGE_VAL;
    std::vector<double> best_point = {-1.2, 1};
};

double evaluate(const std::vector<double> &x, std::vector<double> & /* gradient */, void *data)
{
    auto &self = *static_cast<failing_objective *>(data);
    if (++self.calls == self.throw_at)
        throw std::invalid_argument("the simulation failed");
    const double value = 1e4 * std::pow(x[1] - x[0] * x[0], 2) + std::pow(1 - x[0], 2);
    if (value < self.best) {
        self.best = value;
        self.best_point = x;
    }
    return self.sign * value;
}

// Returns what went wrong, or nullptr.
const char *check(nlopt::opt opt, failing_objective objective)
{
    if (objective.sign < 0)
        opt.set_max_objective(evaluate, &objective);
    else
        opt.set_min_objective(evaluate, &objective);
    std::vector<double> x = objective.best_point;
    double value = NAN;
    try {
        opt.optimize(x, value);
        return "nothing was thrown";
    } catch (const std::invalid_argument &) {
        if (objective.calls != objective.throw_at || opt.get_numevals() != objective.calls)
            return "wrong count";
        if (x != objective.best_point)
            return "not the best point";
        const bool has_value = objective.calls > 1;
        return has_value && value != objective.sign * objective.best ? "wrong value" : nullptr;
    }
}

int count_failures(nlopt::algorithm algorithm, int variant)
{
    nlopt::opt opt(algorithm, 2);
    opt.set_param("qnes_variant", variant);
    opt.set_lower_bounds(-3);
    opt.set_upper_bounds(3);
    opt.set_maxeval(2 * last_throw);
    int failures = 0;
    for (int throw_at = 1; throw_at <= last_throw; throw_at++) {
        for (const double sign : {1, -1}) {
            const char *fault = check(opt, {throw_at, sign});
            if (fault != nullptr && failures++ == 0)
                std::printf("FAIL algorithm %d, variant %d, sign %g, call %d: %s\n", algorithm,
                            variant, sign, throw_at, fault);
        }
    }
    return failures;
}

} // namespace

int main()
try {
    int failures = 0;
    for (const int variant : {QNES_VARIANT_DEFAULT, QNES_VARIANT_PAPER, QNES_VARIANT_HEES})
        for (const nlopt::algorithm algorithm : {nlopt::LN_QNES, nlopt::GN_QNES})
            failures += count_failures(algorithm, variant);
    return failures > 0 ? 1 : 0;
} catch (const std::exception &error) {
    std::printf("FAIL another exception than the objective's: %s\n", error.what());
    return 1;
}
