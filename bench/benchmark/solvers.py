"""QN-ES and its peers. Unless a trial sets a tolerance, each goes on for as long as it can."""

import itertools
from functools import partial
from typing import Any, Protocol

import numpy as np

from . import libnlopt
from .solver import Solver
from .trial import Trial

RESTART_BOX = 3.0  # restarts begin uniformly in [-3, 3]^d, as in the paper
RESTART_RADIUS = 1e-9  # NEWUOA's last trust radius before a restart; BBOB asks for f to 1e-8
PDFO_FINAL_RADIUS = 1e-100  # the paper's setting, which rules out an early stop
FINAL_RADIUS = 1e-15  # of COBYQA and Py-BOBYQA, in initial steps: as small as rounding allows
NOISY_FINAL_RADIUS = 1e-8  # Py-BOBYQA's default, at which its noise mode restarts
FINE_DIFFERENCE = 1e-8  # relative; central differences with SciPy's own step stall near f = 1e-16
NOISY_DIFFERENCES = 1e-2, 1e-1, 1e-3  # in units of max(1, |x|)
CMA_RESTARTS = 20  # more doublings of the population than any budget allows
CMA_RESERVE = 14  # pycma overruns its budget by up to a generation and two evaluations


class Objective(Protocol):
    """Callable from Python, and from C as the nlopt_func `function` with `data`."""

    function: Any
    data: Any

    def __call__(self, x: np.ndarray) -> float: ...


def configured(algorithm: str, trial: Trial, objective: Objective) -> libnlopt.Optimizer:
    optimizer = libnlopt.Optimizer(algorithm, trial.problem.n)
    optimizer.call("set_min_objective", objective.function, objective.data)
    optimizer.call("set_initial_step", trial.problem.step)
    optimizer.call("set_maxeval", trial.budget)
    if algorithm != "LN_NEWUOA":
        optimizer.set_bounds(trial.problem.lower, trial.problem.upper)
    if trial.tolerance:
        optimizer.call(f"set_{trial.tolerance[0]}", trial.tolerance[1])
    return optimizer


def qnes(variant: int, trial: Trial, objective: Objective) -> np.ndarray:
    optimizer = configured("GN_QNES" if trial.restarts else "LN_QNES", trial, objective)
    optimizer.call("set_param", b"qnes_variant", variant)
    optimizer.call("set_param", b"qnes_seed", trial.seed)
    return optimizer.optimize(trial.problem.start)


def nlopt_peer(algorithm: str, trial: Trial, objective: Objective) -> np.ndarray:
    optimizer = configured(algorithm, trial, objective)
    if trial.restarts:
        optimizer.call("set_xtol_abs1", RESTART_RADIUS)
    answer = optimizer.optimize(trial.problem.start)
    random = np.random.default_rng(trial.seed)
    while trial.restarts:
        optimizer.optimize(random.uniform(-RESTART_BOX, RESTART_BOX, trial.problem.n))
    return answer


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


def cma_es(trial: Trial, objective: Objective) -> np.ndarray:
    """Its answer is the mean of its distribution, which noise misleads less than the best point."""
    import cma

    problem, random = trial.problem, np.random.default_rng(trial.seed)
    starts = iter([problem.start, *random.uniform(-RESTART_BOX, RESTART_BOX, (99, problem.n))])
    _, strategy = cma.fmin2(
        objective,
        lambda: next(starts),
        problem.step[0],
        cma_options(trial) | ({"maxfevals": trial.budget - CMA_RESERVE} if trial.noise else {}),
        restarts=CMA_RESTARTS if trial.restarts else 0,
        eval_initial_x=True,
    )
    return np.asarray(strategy.result.xfavorite)


def bfgs(trial: Trial, objective: Objective) -> None:
    """Forward differences are cheaper. Once their error stops it, it goes on with central ones."""
    from scipy.optimize import Bounds, minimize

    if trial.noise:
        return noisy_bfgs(trial, objective)
    problem = trial.problem
    options: dict[str, Any] = {"gtol": 0, "maxiter": trial.budget}
    method: dict[str, Any] = {"method": "BFGS"}
    if problem.bounded:
        options |= {"ftol": 0, "maxfun": trial.budget, "maxcor": max(10, 2 * problem.n)}
        method = {"method": "L-BFGS-B", "bounds": Bounds(problem.lower, problem.upper)}
    point = problem.start
    for scheme, step in (("2-point", None), ("3-point", None), ("3-point", FINE_DIFFERENCE)):
        options |= {"finite_diff_rel_step": step}
        point = minimize(objective, point, jac=scheme, options=options, **method).x


def noisy_bfgs(trial: Trial, objective: Objective) -> None:
    """Central differences, wide enough for noise. Whenever it stalls, it tries another width."""
    from scipy.optimize import minimize

    def gradient(width: float, x: np.ndarray) -> np.ndarray:
        steps = width * np.maximum(1, abs(x))
        rises = [objective(x + h) - objective(x - h) for h in np.diag(steps)]
        return np.asarray(rises / (2 * steps))

    point = trial.problem.start
    for width in itertools.cycle(NOISY_DIFFERENCES):
        jac = partial(gradient, width)
        point = minimize(objective, point, method="BFGS", jac=jac, options={"gtol": 0}).x


def cobyqa(trial: Trial, objective: Objective) -> None:
    from scipy.optimize import Bounds, minimize

    problem = trial.problem
    options: dict[str, Any] = {"maxfev": trial.budget, "maxiter": 10 * trial.budget}
    options["initial_tr_radius"] = problem.step[0]
    options["final_tr_radius"] = FINAL_RADIUS * problem.step[0]
    bounds = Bounds(problem.lower, problem.upper)
    minimize(objective, problem.start, method="COBYQA", bounds=bounds, options=options)


def py_bobyqa(trial: Trial, objective: Objective) -> np.ndarray:
    """Its noise mode: a full quadratic model, slower shrinking, and restarts."""
    import pybobyqa

    np.random.seed(trial.seed)
    radii = {"rhobeg": trial.problem.step[0], "rhoend": NOISY_FINAL_RADIUS}
    start = trial.problem.start.copy()
    result = pybobyqa.solve(
        objective, start, maxfun=trial.budget, objfun_has_noise=True, do_logging=False, **radii
    )
    return np.asarray(result.x)


def migrad(trial: Trial, objective: Objective) -> None:
    """It is told the level of any noise, from which it chooses its difference steps."""
    from iminuit import Minuit

    problem = trial.problem
    minuit = Minuit(lambda x: objective(x), problem.start)
    minuit.errors, minuit.tol, minuit.print_level = problem.step, 0, -1
    minuit.limits = list(zip(problem.lower, problem.upper, strict=True))
    minuit.strategy = 0  # the cheapest: it does not verify the Hessian
    if trial.noise:
        minuit.precision = trial.noise
    minuit.migrad(ncall=trial.budget)


QNES = Solver("QN-ES", partial(qnes, 0), ours=True, random=True)
PAPER = Solver("paper's QN-ES", partial(qnes, 1), ours=True, random=True)
HEES = Solver("HE-ES", partial(qnes, 2), ours=True, random=True)
NEWUOA = Solver("NEWUOA", partial(nlopt_peer, "LN_NEWUOA"), single_step=True)
BOBYQA = Solver("BOBYQA", partial(nlopt_peer, "LN_BOBYQA"))
SBPLX = Solver("SBPLX", partial(nlopt_peer, "LN_SBPLX"))
PDFO = Solver("PDFO", powell, "pdfo", single_step=True)
PYCMA = Solver("pycma", cma_es, "cma", random=True, single_step=True, slow=True)
BFGS = Solver("BFGS", bfgs, "scipy.optimize", single_step=True)
LBFGSB = Solver("L-BFGS-B", bfgs, "scipy.optimize", single_step=True)  # for problems with bounds
MIGRAD = Solver("MIGRAD", migrad, "iminuit")
COBYQA = Solver("COBYQA", cobyqa, "scipy._lib.cobyqa", single_step=True, slow=True)
PY_BOBYQA = Solver("Py-BOBYQA", py_bobyqa, "pybobyqa", single_step=True, slow=True)

USUAL = QNES, NEWUOA, BOBYQA, SBPLX, PDFO, BFGS, MIGRAD, PYCMA, PAPER, HEES
