"""QN-ES and its peers. Unless a trial sets a tolerance, each goes on for as long as it can."""

import importlib
import importlib.metadata
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Protocol

import numpy as np

from . import libnlopt
from .trial import Trial

RESTART_BOX = 3.0  # restarts begin uniformly in [-3, 3]^d, as in the paper
RESTART_RADIUS = 1e-9  # NEWUOA's last trust radius before a restart; BBOB asks for f to 1e-8
PDFO_FINAL_RADIUS = 1e-100  # the paper's setting, which rules out an early stop
CMA_RESTARTS = 20  # more doublings of the population than any budget allows


class Objective(Protocol):
    """Callable from Python, and from C as the nlopt_func `function` with `data`."""

    function: Any
    data: Any

    def __call__(self, x: np.ndarray) -> float: ...


@dataclass(frozen=True)
class Solver:
    name: str
    minimize: Callable[[Trial, Objective], None]
    package: str | None = None  # to import; None for an algorithm of libnlopt
    ours: bool = False
    random: bool = False
    single_step: bool = False  # takes one step for all variables, so these are scaled for it

    def load(self) -> None:
        """Loads the solver's code once, rather than in the process of each run."""
        if self.package:
            importlib.import_module(self.package)
            inspect.stack()  # pdfo calls this often, and the first call fills a slow cache
        else:
            libnlopt.library()

    @cached_property
    def version(self) -> str:
        if self.package:
            return importlib.metadata.version(self.package.partition(".")[0])
        return libnlopt.fingerprint() if self.ours else "nlopt"


def configured(algorithm: str, trial: Trial, objective: Objective) -> libnlopt.Optimizer:
    optimizer = libnlopt.Optimizer(algorithm, trial.problem.n)
    optimizer.call("set_min_objective", objective.function, objective.data)
    optimizer.call("set_initial_step", trial.problem.step)
    optimizer.call("set_maxeval", trial.budget)
    if algorithm != "LN_NEWUOA":
        optimizer.call("set_lower_bounds", trial.problem.lower)
        optimizer.call("set_upper_bounds", trial.problem.upper)
    if trial.tolerance:
        optimizer.call(f"set_{trial.tolerance[0]}", trial.tolerance[1])
    return optimizer


def qnes(variant: int, trial: Trial, objective: Objective) -> None:
    optimizer = configured("GN_QNES" if trial.restarts else "LN_QNES", trial, objective)
    optimizer.call("set_param", b"qnes_variant", variant)
    optimizer.call("set_param", b"qnes_seed", trial.seed)
    optimizer.optimize(trial.problem.start)


def nlopt_peer(algorithm: str, trial: Trial, objective: Objective) -> None:
    optimizer = configured(algorithm, trial, objective)
    if trial.restarts:
        optimizer.call("set_xtol_abs1", RESTART_RADIUS)
    optimizer.optimize(trial.problem.start)
    random = np.random.default_rng(trial.seed)
    while trial.restarts:
        optimizer.optimize(random.uniform(-RESTART_BOX, RESTART_BOX, trial.problem.n))


def powell(trial: Trial, objective: Objective) -> None:
    import pdfo

    problem = trial.problem
    options = {"maxfev": trial.budget, "radius_init": problem.step[0], "quiet": True}
    options |= {"radius_final": PDFO_FINAL_RADIUS, "honour_x0": True}
    method = "bobyqa" if problem.bounded else "newuoa"
    bounds = np.column_stack([problem.lower, problem.upper]) if problem.bounded else None
    pdfo.pdfo(objective, problem.start, method=method, bounds=bounds, options=options)


def cma_options(trial: Trial) -> dict[str, Any]:
    options: dict[str, Any] = {"seed": trial.seed, "verbose": -9, "maxiter": np.inf}
    if not trial.restarts:
        options |= {"tolfun": 0, "tolfunhist": 0, "tolx": 0, "tolfacupx": np.inf}
        options |= {"tolstagnation": np.inf, "tolupsigma": np.inf}
        if trial.problem.bounded:
            options["bounds"] = [list(trial.problem.lower), list(trial.problem.upper)]
    return options


def cma_es(trial: Trial, objective: Objective) -> None:
    import cma

    problem, random = trial.problem, np.random.default_rng(trial.seed)
    starts = iter([problem.start, *random.uniform(-RESTART_BOX, RESTART_BOX, (99, problem.n))])
    cma.fmin2(
        objective,
        lambda: next(starts),
        problem.step[0],
        cma_options(trial),
        restarts=CMA_RESTARTS if trial.restarts else 0,
        eval_initial_x=True,
    )


def bfgs(trial: Trial, objective: Objective) -> None:
    """Forward differences are cheaper. Once their error stops it, it goes on with central ones."""
    from scipy.optimize import Bounds, minimize

    problem, options = trial.problem, {"gtol": 0, "maxiter": trial.budget}
    method: dict[str, Any] = {"method": "BFGS"}
    if problem.bounded:
        options |= {"ftol": 0, "maxfun": trial.budget, "maxcor": max(10, 2 * problem.n)}
        method = {"method": "L-BFGS-B", "bounds": Bounds(problem.lower, problem.upper)}
    stalled = minimize(objective, problem.start, options=options, **method)
    minimize(objective, stalled.x, jac="3-point", options=options, **method)


QNES = Solver("QN-ES", partial(qnes, 0), ours=True, random=True)
PAPER = Solver("paper's QN-ES", partial(qnes, 1), ours=True, random=True)
HEES = Solver("HE-ES", partial(qnes, 2), ours=True, random=True)
NEWUOA = Solver("NEWUOA", partial(nlopt_peer, "LN_NEWUOA"), single_step=True)
BOBYQA = Solver("BOBYQA", partial(nlopt_peer, "LN_BOBYQA"))
SBPLX = Solver("SBPLX", partial(nlopt_peer, "LN_SBPLX"))
PDFO = Solver("PDFO", powell, "pdfo", single_step=True)
PYCMA = Solver("pycma", cma_es, "cma", random=True, single_step=True)
BFGS = Solver("SciPy BFGS", bfgs, "scipy.optimize", single_step=True)

ALL = (QNES, NEWUOA, BOBYQA, SBPLX, PDFO, BFGS, PYCMA, PAPER, HEES)
