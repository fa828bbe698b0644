"""An expensive objective on many workers: time on the clock, and rounds of evaluation."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from tqdm import tqdm

from .. import engine
from ..problems.paper import problem
from ..report import Report, Target, table
from ..runner import run
from ..solvers import NEWUOA, PYCMA, QNES, Solver, cma_options
from ..trial import Trial
from ..workspace import cached, digest

FUNCTIONS, DIMENSION, PRECISION = ("ellipsoid", "Rosenbrock"), 20, 1e-8
BUDGET = 200_000
SEEDS, CMA_SEEDS = 15, 5  # some runs end in Rosenbrock's local minimum; pycma's take minutes
WORKERS, TIMED_WORKERS = (1, 2, 5, 10, 20, 40, 80), 40
SLEEP_SECONDS = 0.02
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


def trials(solver: Solver, function: str) -> list[Trial]:
    seeds = range(1, 1 + (CMA_SEEDS if solver == PYCMA else SEEDS))
    return [Trial(problem(function, DIMENSION, seed), BUDGET, PRECISION, seed) for seed in seeds]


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
    return float(np.median([rounds(solver, trial, workers) for trial in trials(solver, function)]))


def seconds(solver: Solver, function: str) -> float:
    """Times the seed whose rounds are the median. A serial solver is charged its sleep alone."""
    if solver not in SEARCHES:
        return median_rounds(solver, function, 1) * SLEEP_SECONDS
    ranked = sorted(trials(solver, function), key=lambda t: rounds(solver, t, TIMED_WORKERS))
    trial = ranked[len(ranked) // 2]

    def slowly(value: float) -> float:
        time.sleep(SLEEP_SECONDS)
        return value

    def evaluate(points: Sequence[np.ndarray]) -> list[float]:
        return list(pool.map(slowly, [trial.problem.objective(point) for point in points]))

    with ThreadPoolExecutor(TIMED_WORKERS) as pool:
        began = time.perf_counter()
        best = SEARCHES[solver](trial, TIMED_WORKERS, evaluate)
        return time.perf_counter() - began if best <= trial.target else math.inf


def measure() -> Report:
    entrants = QNES, PYCMA, NEWUOA
    PYCMA.load()
    engine.module()
    cases = [(function, solver) for function in FUNCTIONS for solver in entrants]
    rows, clock = [], {}
    for function, solver in tqdm(cases, "parallel", disable=None):
        counts = [median_rounds(solver, function, workers) for workers in WORKERS]
        clock[function, solver] = seconds(solver, function)
        rows.append([function, solver.name, *counts, clock[function, solver]])
    header = ["rounds to 1e-8", "workers:", *map(str, WORKERS), f"seconds with {TIMED_WORKERS}"]
    targets = [
        Target(
            f"{function} on {TIMED_WORKERS} workers: time / {peer.name}'s",
            clock[function, QNES] / clock[function, peer],
            *limit,
        )
        for function in FUNCTIONS
        for peer, limit in ((NEWUOA, ("≤", 0.1)), (PYCMA, ("<", 1)))
    ]
    return Report({"parallel": table(header, rows)}, targets=targets)
