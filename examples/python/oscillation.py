"""An ordinary NLopt script, which asks for BOBYQA. To try QN-ES on it:

nlopt-qnes compare -- /usr/bin/python3 oscillation.py
"""

import nlopt
import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
TIMES = np.linspace(0, 5, 50)


def oscillation(amplitude: float, damping: float, frequency: float) -> Vector:
    return np.asarray(amplitude * np.exp(-damping * TIMES) * np.cos(frequency * TIMES))


OBSERVED = oscillation(amplitude=3, damping=0.5, frequency=2)


def squared_error(x: Vector, gradient: Vector) -> float:
    return float(np.sum((oscillation(*x) - OBSERVED) ** 2))


opt = nlopt.opt(nlopt.LN_BOBYQA, 3)
opt.set_min_objective(squared_error)
opt.set_lower_bounds(0)
opt.set_xtol_rel(1e-8)
print("amplitude {:.4f}, damping {:.4f}, frequency {:.4f}".format(*opt.optimize([2, 1, 1.5])))
