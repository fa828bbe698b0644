"""An expensive objective on many workers: the rounds of evaluation that a run takes."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from tqdm import tqdm

from .. import engine
from ..problems.paper import problem
from ..report import Report, table
from ..runner import run
from ..solver import Solver
from ..solvers import NEWUOA, PYCMA, QNES, cma_options
from ..trial import Trial
from ..workspace import cached, digest

FUNCTIONS, DIMENSION, PRECISION = ("ellipsoid", "Rosenbrock"), 20, 1e-8
BUDGET = 200_000
SEEDS = range(1, 16)  # some runs end in Rosenbrock's local minimum
WORKERS = 1, 5, 10, 20, 40, 80
CMA_STALL = 1e-13  # far below PRECISION: it ends only the runs that sit in a local minimum

Evaluate = Callable[[Sequence[np.ndarray]], list[float]]


def search_qnes(trial: Trial, workers: int, evaluate: Evaluate) -> float:
    options: dict[str, Any] = {"stopval": trial.target, "maxeval": trial.budget, "xtol_rel": 0}
    options |= {"step": trial.problem.step, "seed": trial.seed, "concurrency": workers}
    with engine.module().Optimizer(trial.problem.start, history=False, **options) as optimizer:
        while not optimizer.done:
            optimizer.tell(evaluate(optimizer.ask()))
        return float(optimizer.result().fun)


def search_cma(trial: Trial, workers: int, evaluate: Evaluate) -> float:
    """Its population is its default, rounded up so that no worker is idle."""
    import cma

    default = 4 + int(3 * math.log(trial.problem.n))
    options = cma_options(trial) | {"popsize": workers * math.ceil(default / workers)}
    options |= {"ftarget": trial.target, "maxfevals": trial.budget, "tolfun": CMA_STALL}
    strategy = cma.CMAEvolutionStrategy(trial.problem.start, trial.problem.step[0], options)
    while not strategy.stop():
        points = strategy.ask()
        strategy.tell(points, evaluate(points))
    return float(strategy.result.fbest)


SEARCHES = {QNES: search_qnes, PYCMA: search_cma}


def trials(function: str) -> list[Trial]:
    return [Trial(problem(function, DIMENSION, seed), BUDGET, PRECISION, seed) for seed in SEEDS]


def count_rounds(solver: Solver, trial: Trial, workers: int) -> float:
    rounds = 0

    def evaluate(points: Sequence[np.ndarray]) -> list[float]:
        nonlocal rounds
        rounds += math.ceil(len(points) / workers)
        return [trial.problem.objective(point) for point in points]

    best = SEARCHES[solver](trial, workers, evaluate)
    return rounds if best <= trial.target else math.inf


def rounds(solver: Solver, trial: Trial, workers: int) -> float:
    if solver not in SEARCHES:
        return run(solver, trial).cost(trial.target)
    name = f"rounds/{solver.name}/{solver.version}/{digest(trial.identity(), workers)}"
    return cached(name, lambda: count_rounds(solver, trial, workers))


def median_rounds(solver: Solver, function: str, workers: int) -> float:
    return float(np.median([rounds(solver, trial, workers) for trial in trials(function)]))


def measure() -> Report:
    cases = [(function, solver) for function in FUNCTIONS for solver in (QNES, PYCMA, NEWUOA)]
    rows = [
        [function, solver.name, *(median_rounds(solver, function, count) for count in WORKERS)]
        for function, solver in tqdm(cases, "parallel", disable=None)
    ]
    return Report(
        {"parallel": table(["rounds to 1e-8", "solver", *(f"w = {w}" for w in WORKERS)], rows)}
    )
