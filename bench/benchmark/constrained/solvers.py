"""QN-ES and its peers. Unless its name says so, each gets every constraint as a black box."""

import ctypes
from collections.abc import Callable
from ctypes import POINTER, c_double, c_uint, c_void_p
from functools import partial
from typing import Any

import numpy as np

from .. import engine, libnlopt
from ..solver import Solver
from .problem import Problem
from .runner import Simulation, Trial

TOLERANCE = 1e-8  # of each constraint, as the solvers are told it
FINAL_RADIUS = 1e-9  # of the trust regions of SciPy's solvers, if the trial has no tolerance
FINAL_GAIN = 1e-12  # SLSQP's ftol, likewise
CONVERGED = 1, 3, 4  # NLOPT_SUCCESS, NLOPT_FTOL_REACHED and NLOPT_XTOL_REACHED

Vector = POINTER(c_double)
Objective = ctypes.CFUNCTYPE(c_double, c_uint, Vector, c_void_p, c_void_p)
Constraints = ctypes.CFUNCTYPE(None, c_uint, Vector, c_uint, Vector, c_void_p, c_void_p)


def nlopt(algorithm: str, trial: Trial, simulation: Simulation) -> None:
    problem, optimizer = trial.problem, libnlopt.Optimizer(algorithm, trial.problem.n)

    def constraints(sign: int, first: int, m: int, result: Any, n: int, x: Any, *_: Any) -> None:
        values = sign * simulation.recall(np.array(x[:n]))
        ctypes.memmove(result, values[first:].ctypes.data, m * values.itemsize)

    def add(kind: str, count: int, function: Any) -> None:
        if count:
            tolerances = np.full(count, TOLERANCE)
            optimizer.call(f"add_{kind}_mconstraint", count, function, None, tolerances)

    objective = Objective(lambda n, x, *_: simulation.evaluate(np.array(x[:n]))[0])
    inequalities = Constraints(partial(constraints, 1, 1))
    equalities = Constraints(partial(constraints, 1, 1 + problem.inequalities))
    negated = Constraints(partial(constraints, -1, 1 + problem.inequalities))
    optimizer.call("set_min_objective", objective, None)
    add("inequality", problem.inequalities, inequalities)
    if problem.equalities > problem.n:  # NLopt refuses that many, so they go as pairs
        add("inequality", problem.equalities, equalities)
        add("inequality", problem.equalities, negated)
    else:
        add("equality", problem.equalities, equalities)
    optimizer.set_bounds(problem.lower, problem.upper)
    if not trial.own_steps:
        optimizer.call("set_initial_step", problem.step)
    optimizer.call("set_xtol_rel", trial.xtol_rel)
    optimizer.call("set_ftol_rel", trial.ftol_rel)
    x, value = problem.start.copy(), np.empty(1)
    if (
        libnlopt.library().nlopt_optimize(optimizer.handle, x.ctypes.data, value.ctypes.data)
        in CONVERGED
    ):
        simulation.claim_success(x)


def matrices(problem: Problem, scale: np.ndarray) -> list[Any]:
    """The problem's linear constraints for SciPy, in variables that are x / scale."""
    from scipy.optimize import LinearConstraint

    form = problem.linear_form()
    assert form is not None
    matrix, b, split = form[0] * scale, form[1], problem.inequalities
    both = (matrix[:split], -np.inf, b[:split]), (matrix[split:], b[split:], b[split:])
    return [LinearConstraint(*part) for part in both if len(part[0])]


def qnes_with_matrices(trial: Trial, simulation: Simulation) -> None:
    from scipy.optimize import Bounds

    problem = trial.problem
    result = engine.module().minimize(
        lambda x: simulation.evaluate(np.array(x))[0],
        problem.start,
        bounds=Bounds(problem.lower, problem.upper),
        constraints=matrices(problem, np.ones(problem.n)),
        constraint_tol=TOLERANCE,
        step=None if trial.own_steps else problem.step,
        xtol_rel=trial.xtol_rel,
        ftol_rel=trial.ftol_rel,
        maxeval=trial.budget,
        history=False,
    )
    if result.success:
        simulation.claim_success(result.x)


def scipy_minimizer(
    trial: Trial, simulation: Simulation, scale: np.ndarray, declared: bool = False
) -> Callable[..., Any]:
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
        "constraints": matrices(problem, scale) if declared else constraints,
    }
    return run


def trust_region(method: str, trial: Trial, simulation: Simulation, declared: bool = False) -> None:
    """These take one step for all variables, so the variables are scaled for it."""
    step = trial.problem.step
    final_radius = trial.xtol_rel * step.max() or FINAL_RADIUS
    options = {
        "COBYLA": {"rhobeg": step.max(), "tol": final_radius, "catol": TOLERANCE},
        "COBYQA": {
            "initial_tr_radius": step.max(),
            "final_tr_radius": final_radius,
            "feasibility_tol": TOLERANCE,
            "maxfev": 2 * trial.budget,
        },
    }[method] | {"maxiter": 10 * trial.budget}
    minimize = scipy_minimizer(trial, simulation, step / step.max(), declared)
    minimize(trial.problem.start, method=method, options=options)


def slsqp(trial: Trial, simulation: Simulation, declared: bool = False) -> None:
    """With forward differences. If no tolerance stops it, it goes on with central ones."""
    problem = trial.problem
    absolute = trial.ftol_rel * max(1, abs(problem.minimum or 0))  # it has no relative tolerance
    options = {"ftol": absolute or FINAL_GAIN, "maxiter": trial.budget}
    minimize = scipy_minimizer(trial, simulation, problem.step / problem.step.max(), declared)
    stalled = minimize(problem.start, method="SLSQP", jac="2-point", options=options)
    if not trial.ftol_rel:
        minimize(stalled, method="SLSQP", jac="3-point", options=options)


def lbfgsb(trial: Trial, simulation: Simulation) -> None:
    """With forward differences, and a memory that makes it about as good as the full BFGS."""
    problem = trial.problem
    options = {"ftol": trial.ftol_rel, "maxcor": max(10, 2 * problem.n)}
    options |= {"maxfun": trial.budget, "maxiter": trial.budget}
    minimize = scipy_minimizer(trial, simulation, np.ones(problem.n))
    minimize(problem.start, method="L-BFGS-B", options=options)


SCIPY = "scipy.optimize"
QNES = Solver("QN-ES", partial(nlopt, "LN_QNES"), ours=True)
BOBYQA = Solver("BOBYQA", partial(nlopt, "LN_BOBYQA"))
COBYLA = Solver("NLopt COBYLA", partial(nlopt, "LN_COBYLA"))
LBFGSB = Solver("L-BFGS-B", lbfgsb, SCIPY)
PRIMA = Solver("SciPy COBYLA", partial(trust_region, "COBYLA"), SCIPY)
COBYQA = Solver("COBYQA", partial(trust_region, "COBYQA"), SCIPY)
SLSQP = Solver("SLSQP", slsqp, SCIPY)
LINEAR_QNES = Solver("QN-ES with matrices", qnes_with_matrices, "qnes", ours=True)
LINEAR_COBYQA = Solver(
    "COBYQA with matrices", partial(trust_region, "COBYQA", declared=True), SCIPY
)
LINEAR_SLSQP = Solver("SLSQP with matrices", partial(slsqp, declared=True), SCIPY)
