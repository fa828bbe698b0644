"""QN-ES and its peers. Each gets every constraint as a black box, the linear ones too."""

import ctypes
from collections.abc import Callable
from ctypes import POINTER, c_double, c_uint, c_void_p
from functools import partial
from typing import Any

import numpy as np

from .. import libnlopt, solvers
from .runner import Simulation, Solver, Trial

TOLERANCE = 1e-8  # of each constraint, as the solvers are told it
FINAL_RADIUS = 1e-9  # of the trust regions of SciPy's solvers
CONVERGED = 1, 3, 4  # NLOPT_SUCCESS, NLOPT_FTOL_REACHED and NLOPT_XTOL_REACHED

Vector = POINTER(c_double)
Objective = ctypes.CFUNCTYPE(c_double, c_uint, Vector, c_void_p, c_void_p)
Constraints = ctypes.CFUNCTYPE(None, c_uint, Vector, c_uint, Vector, c_void_p, c_void_p)


def add_constraints(optimizer: libnlopt.Optimizer, kind: str, count: int, function: Any) -> None:
    add = getattr(libnlopt.library(), f"nlopt_add_{kind}_mconstraint")
    tolerances = (c_double * count)(*[TOLERANCE] * count)
    if add(c_void_p(optimizer.handle), count, function, None, tolerances) < 0:
        raise ValueError(f"{libnlopt.path()} refuses {kind} constraints")


def nlopt(algorithm: str, trial: Trial, simulation: Simulation) -> None:
    problem = trial.problem

    def constraints(sign: int, first: int, m: int, result: Any, n: int, x: Any, *_: Any) -> None:
        values = sign * simulation.recall(np.array(x[:n]))
        ctypes.memmove(result, values[first:].ctypes.data, m * values.itemsize)

    objective = Objective(lambda n, x, *_: simulation.evaluate(np.array(x[:n]))[0])
    inequalities = Constraints(partial(constraints, 1, 1))
    equalities = Constraints(partial(constraints, 1, 1 + problem.inequalities))
    negated = Constraints(partial(constraints, -1, 1 + problem.inequalities))
    optimizer = libnlopt.Optimizer(algorithm, problem.n)
    optimizer.call("set_min_objective", objective, None)
    add_constraints(optimizer, "inequality", problem.inequalities, inequalities)
    if problem.equalities > problem.n:  # NLopt refuses that many, so they go as pairs
        add_constraints(optimizer, "inequality", problem.equalities, equalities)
        add_constraints(optimizer, "inequality", problem.equalities, negated)
    else:
        add_constraints(optimizer, "equality", problem.equalities, equalities)
    optimizer.call("set_lower_bounds", problem.lower)
    optimizer.call("set_upper_bounds", problem.upper)
    optimizer.call("set_initial_step", problem.step)
    optimizer.call("set_xtol_rel", trial.xtol_rel)
    x, value = problem.start.copy(), np.empty(1)
    if (
        libnlopt.library().nlopt_optimize(optimizer.handle, x.ctypes.data, value.ctypes.data)
        in CONVERGED
    ):
        simulation.claim_success(x)


def scipy_minimizer(trial: Trial, simulation: Simulation, scale: np.ndarray) -> Callable[..., Any]:
    """scipy.optimize.minimize for the trial's problem, in variables that are x / scale."""
    from scipy.optimize import Bounds, NonlinearConstraint, minimize

    problem = trial.problem

    def part(first: int, last: int | None, y: np.ndarray) -> np.ndarray:
        return simulation.recall(y * scale)[first:last].copy()

    def run(start: np.ndarray, **options: Any) -> np.ndarray:
        result = minimize(lambda y: part(0, 1, y)[0], start / scale, **given, **options)
        simulation.claim[:] = np.nan
        if result.success:
            simulation.claim_success(result.x * scale)
        return np.asarray(result.x * scale)

    split, constraints = 1 + problem.inequalities, []
    if problem.inequalities:
        constraints.append(NonlinearConstraint(partial(part, 1, split), -np.inf, 0))
    if problem.equalities:
        constraints.append(NonlinearConstraint(partial(part, split, None), 0, 0))
    given = {
        "bounds": Bounds(problem.lower / scale, problem.upper / scale),
        "constraints": constraints,
    }
    return run


def trust_region(method: str, trial: Trial, simulation: Simulation) -> None:
    """These take one step for all variables, so the variables are scaled for it."""
    step = trial.problem.step
    options = {
        "COBYLA": {"rhobeg": step.max(), "tol": FINAL_RADIUS, "catol": TOLERANCE},
        "COBYQA": {
            "initial_tr_radius": step.max(),
            "final_tr_radius": FINAL_RADIUS,
            "feasibility_tol": TOLERANCE,
            "maxfev": 2 * trial.budget,
        },
    }[method] | {"maxiter": 10 * trial.budget}
    minimize = scipy_minimizer(trial, simulation, step / step.max())
    minimize(trial.problem.start, method=method, options=options)


def slsqp(trial: Trial, simulation: Simulation) -> None:
    """Forward differences are cheaper. Once their error stops it, it goes on with central ones."""
    step, options = trial.problem.step, {"ftol": 1e-12, "maxiter": trial.budget}
    minimize = scipy_minimizer(trial, simulation, step / step.max())
    stalled = minimize(trial.problem.start, method="SLSQP", jac="2-point", options=options)
    minimize(stalled, method="SLSQP", jac="3-point", options=options)


QNES = Solver("QN-ES", partial(nlopt, "LN_QNES"), solvers.QNES)
COBYLA = Solver("NLopt COBYLA", partial(nlopt, "LN_COBYLA"), solvers.BOBYQA)
PRIMA = Solver("SciPy COBYLA", partial(trust_region, "COBYLA"), solvers.BFGS)
COBYQA = Solver("SciPy COBYQA", partial(trust_region, "COBYQA"), solvers.BFGS)
SLSQP = Solver("SciPy SLSQP", slsqp, solvers.BFGS)
