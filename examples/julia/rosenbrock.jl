# Minimises Rosenbrock's function in a box that cuts off its free minimum.
using NLopt

rosenbrock(x, gradient) = 100 * (x[2] - x[1]^2)^2 + (1 - x[1])^2

# NLopt.jl's own list of algorithms lacks QN-ES, so ask the library for it.
qnes = NLopt.nlopt_algorithm_from_string("LN_QNES")
opt = Opt(NLopt.nlopt_create(qnes, 2))
min_objective!(opt, rosenbrock)
upper_bounds!(opt, [0.5, 2.0])
xtol_rel!(opt, 1e-8)
value, x, result = optimize(opt, [-1.2, 1.0])
println("f($x) = $value: $result after $(NLopt.numevals(opt)) evaluations")
