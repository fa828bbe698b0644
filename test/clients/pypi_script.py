"""A script for PyPI's nlopt. What it prints must not change when nlopt-qnes takes that place."""

from types import ModuleType

import nlopt
import numpy as np
from nlopt import nlopt as inner


def distance(x, gradient):
    if gradient.size > 0:
        gradient[:] = 2 * (x - [1, 2])
    return float(np.sum((x - [1, 2]) ** 2))


def half_plane(result, x, gradient):
    if gradient.size > 0:
        gradient[:] = 1
    result[:] = x.sum() - 1


def create(algorithm, objective=distance):
    opt = nlopt.opt(getattr(inner, algorithm), 2)
    opt.set_min_objective(objective)
    opt.set_lower_bounds([-4, -4])
    opt.set_upper_bounds(4)
    opt.set_xtol_rel(1e-7)
    opt.set_maxeval(3000)
    return opt


def show(opt):
    try:
        outcome = (opt.optimize([0.5, -1]).round(2) + 0).tolist()
    except Exception as error:
        outcome = type(error).__name__
    print(opt.get_algorithm(), outcome)


for name in "LN_BOBYQA", "LN_NEWUOA", "LN_SBPLX", "LD_LBFGS", "GN_DIRECT_L", "GD_STOGO":
    show(create(name))

for name in "LN_COBYLA", "LD_SLSQP", "LD_MMA", "AUGLAG", "LN_BOBYQA":
    opt = create(name)
    opt.set_local_optimizer(create("LD_MMA"))
    try:
        opt.add_inequality_mconstraint(half_plane, [1e-8])
    except Exception as error:
        print(type(error).__name__)
    show(opt)

show(create("LN_SBPLX", lambda x, gradient: 1 // 0))
show(stopped := create("LN_SBPLX", lambda x, gradient: stopped.force_stop() or 0.0))

print(sorted(name for name in dir(nlopt.opt) if name[0] != "_"))
public = {name for name, value in vars(nlopt).items() if not isinstance(value, ModuleType)}
print(sorted(name for name in public if name[0] != "_" and "QNES" not in name))
