"""The solvers as a user calls them on a fit: with their own steps and stopping rules."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import libnlopt, solvers
from .fitting import Descent, Fit
from .problems.fits.workload import Workload
from .solver import Solver

BUDGET = 10_000


class WatchedObjective:
    def __init__(self, workload: Workload) -> None:
        self.workload, self.evaluations, self.least = workload, 0, math.inf
        self.gains: list[list[float]] = []

    def __call__(self, x: np.ndarray) -> float:
        value = float(self.workload.objective(np.array(x)))
        self.evaluations += 1
        if value < self.least:
            self.least = value
            self.gains.append([self.evaluations, value, *x])
        return value


def by_nlopt(algorithm: str, objective: WatchedObjective, xtol_rel: float) -> np.ndarray:
    optimizer, errors = libnlopt.Optimizer(algorithm, len(objective.workload.start)), []
    optimizer.set_bounds(*objective.workload.bounds())

    def evaluate(n: int, x: int, _gradient: int, _data: int) -> float:
        try:
            return objective(libnlopt.point_at(x, n))
        except BaseException as error:  # it cannot pass through C
            errors.append(error)
            optimizer.call("force_stop")
            return math.nan

    function = libnlopt.Function(evaluate)
    optimizer.call("set_min_objective", function, None)
    optimizer.call("set_xtol_rel", xtol_rel)
    optimizer.call("set_maxeval", BUDGET)
    answer = optimizer.optimize(np.array(objective.workload.start, dtype=float))
    if errors:
        raise errors[0]
    return answer


def by_cobyqa(objective: WatchedObjective, xtol_rel: float) -> np.ndarray:
    """It gets the steps and the final radius that NLopt gives BOBYQA."""
    from scipy.optimize import Bounds, minimize

    workload = objective.workload
    start = np.array(workload.start, dtype=float)
    step = libnlopt.default_step(start, workload.bounds())
    settings: dict[str, Any] = {"method": "COBYQA", "bounds": Bounds(*(workload.bounds() / step))}
    settings["options"] = {"maxfev": BUDGET, "final_tr_radius": xtol_rel}
    return np.asarray(step * minimize(lambda u: objective(step * u), start / step, **settings).x)


def by_lbfgsb(objective: WatchedObjective, _xtol_rel: float) -> np.ndarray:
    from scipy.optimize import Bounds, minimize

    workload = objective.workload
    settings: dict[str, Any] = {"method": "L-BFGS-B", "bounds": Bounds(*workload.bounds())}
    options = {"maxfun": BUDGET, "maxcor": max(10, 2 * len(workload.start))}
    return np.asarray(minimize(objective, workload.start, options=options, **settings).x)


def by_migrad(objective: WatchedObjective, _xtol_rel: float) -> np.ndarray:
    """After a value of NaN it may ask for points of NaN, so its answer is its best point."""
    from iminuit import Minuit

    def evaluate(x: np.ndarray) -> float:
        return objective(x) if np.isfinite(x).all() else math.nan

    minuit = Minuit(evaluate, objective.workload.start)
    minuit.limits = list(zip(*objective.workload.bounds(), strict=True))
    minuit.strategy = 0  # the cheapest: it does not verify the Hessian
    minuit.migrad(ncall=BUDGET)
    return np.array(objective.gains[-1][2:])


FITTERS: dict[Solver, Callable[[WatchedObjective, float], np.ndarray]] = {
    solvers.QNES: partial(by_nlopt, "LN_QNES"),
    solvers.BOBYQA: partial(by_nlopt, "LN_BOBYQA"),
    solvers.COBYQA: by_cobyqa,
    solvers.LBFGSB: by_lbfgsb,
    solvers.MIGRAD: by_migrad,
}


def fit(solver: Solver, build: Callable[[], Workload], xtol_rel: float) -> Fit:
    with warnings.catch_warnings(action="ignore"):
        workload = build()
        objective = WatchedObjective(workload)
        answer = FITTERS[solver](objective, xtol_rel)
        value = (workload.judge or workload.objective)(answer)
    return Fit(
        math.inf if math.isnan(value) else float(value),
        [Descent(objective.evaluations, np.array(objective.gains))],
    )
