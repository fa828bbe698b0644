"""QN-ES and its peers, given the residuals and no derivative."""

import ctypes
from ctypes import c_double, c_size_t, c_void_p
from typing import Any, Protocol

import numpy as np

from .. import engine, libnlopt
from ..constrained.runner import Trial
from ..solver import Solver
from ..workspace import native

FIRST_RADIUS, FINAL_RADIUS = 0.1, 1e-8  # DFO-LS's defaults, in units of the steps
RADIUS_PER_XTOL = 10  # it has no ftol, so a final radius of xtol would stop it later than the rest
ResidualFunction = ctypes.CFUNCTYPE(c_void_p, c_void_p)  # of native/gsl_fit.c


class Model(Protocol):
    def residuals(self, x: np.ndarray) -> np.ndarray: ...


def qnes(trial: Trial, model: Model) -> None:
    problem = trial.problem
    engine.module().least_squares(
        model.residuals,
        problem.start,
        bounds=(problem.lower, problem.upper),
        xtol=trial.xtol_rel,
        ftol=trial.ftol_rel,
        max_nfev=trial.budget,
    )


def qnes_given_the_sum(trial: Trial, model: Model) -> None:
    problem = trial.problem
    engine.module().minimize(
        lambda x: np.sum(model.residuals(x) ** 2),
        problem.start,
        bounds=np.column_stack([problem.lower, problem.upper]),
        xtol_rel=trial.xtol_rel,
        ftol_rel=trial.ftol_rel,
        maxeval=trial.budget,
    )


def least_squares(trial: Trial, model: Model) -> None:
    """Scaled variables give it differences that suit small ones. Under noise they are wide."""
    from scipy import optimize

    problem, step = trial.problem, trial.problem.step
    optimize.least_squares(
        lambda y: model.residuals(step * y),
        problem.start / step,
        bounds=(problem.lower / step, problem.upper / step),
        xtol=trial.xtol_rel or None,
        ftol=trial.ftol_rel or None,
        x_scale="jac",
        diff_step=trial.noise**0.5 or None,
        max_nfev=trial.budget,
    )


def dfo_ls(trial: Trial, model: Model) -> None:
    """It takes one step for all variables, so these are scaled for it."""
    import dfols

    problem, step = trial.problem, trial.problem.step
    options: dict[str, Any] = {"maxfun": trial.budget, "do_logging": False, "rhobeg": FIRST_RADIUS}
    options["rhoend"] = RADIUS_PER_XTOL * trial.xtol_rel or FINAL_RADIUS
    if np.isfinite([problem.lower, problem.upper]).any():
        options["bounds"] = problem.lower / step, problem.upper / step
    if trial.noise:
        options["objfun_has_noise"] = True
    else:
        options["user_params"] = {"slow.max_slow_iters": trial.budget}  # it then solves more
    np.random.seed(trial.seed)
    dfols.solve(lambda y: model.residuals(step * y), problem.start / step, **options)


def gsl(trial: Trial, model: Model) -> None:
    """It takes no bounds. Zeros make up for residuals that are fewer than the variables."""
    problem = trial.problem
    assert problem.residuals is not None
    m = len(problem.residuals(problem.start))
    padded = np.zeros(max(m, problem.n))

    def evaluate(x: int) -> int:
        padded[:m] = model.residuals(libnlopt.point_at(x, problem.n))
        return padded.ctypes.data

    fit = ctypes.CDLL(str(native("gsl_fit.c", "-lgsl", "-lgslcblas"))).fit
    fit.argtypes = ResidualFunction, c_size_t, c_size_t, c_void_p, c_double, c_double
    start, tolerances = problem.start.ctypes.data, (trial.xtol_rel, trial.ftol_rel)
    fit(ResidualFunction(evaluate), problem.n, len(padded), start, *tolerances)


QNES = Solver("QN-ES", qnes, "qnes", ours=True)
SUM = Solver("QN-ES given the sum", qnes_given_the_sum, "qnes", ours=True)
LEAST_SQUARES = Solver("least_squares", least_squares, "scipy.optimize")
DFO_LS = Solver("DFO-LS", dfo_ls, "dfols")
GSL = Solver("GSL", gsl)
