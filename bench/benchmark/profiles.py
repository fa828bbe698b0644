"""Compares solvers on a set of problems by Moré and Wild's convergence test."""

import itertools
import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from . import costs, plots
from .problem import Problem
from .report import Report
from .runner import run_all
from .solver import Solver
from .trial import Run, Trial

GRADIENTS = 200  # the budget, in units of n + 1 evaluations
ACCURACIES = {"1e-3": 1e-3, "1e-7": 1e-7}
SEEDS = 5
UNBOUNDED = -1e20  # CUTEst's convention


def run_seeds(
    title: str, solver: Solver, trials: Sequence[Trial], seeds: int = SEEDS
) -> list[list[Run]]:
    if solver.slow or not (solver.random or trials[0].noise):
        seeds = 1
    seeded = [trial.with_seed(seed + 1) for seed in range(seeds) for trial in trials]
    runs = run_all(title, solver, seeded)
    return [runs[seed * len(trials) : (seed + 1) * len(trials)] for seed in range(seeds)]


def threshold(problem: Problem, minimum: float, accuracy: float) -> float:
    return minimum + accuracy * (problem.objective(problem.start) - minimum)


def evaluations(runs: list[list[Run]], targets: Sequence[float]) -> np.ndarray:
    """Evaluations to each problem's target, by seed and problem."""
    return np.array([list(map(Run.cost, seed, targets)) for seed in runs])


class Comparison:
    """The runs of all solvers on a set. Where no minimum is published, the best found stands in."""

    def __init__(
        self,
        title: str,
        problems: Sequence[Problem],
        entrants: Sequence[Solver],
        noise: float = 0.0,
        seeds: int = SEEDS,
    ) -> None:
        self.title, self.problems = title, problems
        trials = [Trial(p, GRADIENTS * (p.n + 1), final_target(p), noise=noise) for p in problems]
        self.runs = {solver: run_seeds(title, solver, trials, seeds) for solver in entrants}

    def minimum(self, index: int) -> float:
        published = self.problems[index].minimum
        found = min(seed[index].best for runs in self.runs.values() for seed in runs)
        return found if published is None else published

    def scores(self, accuracy: str) -> costs.Scores:
        """Leaves out problems that start at their minimum or have none."""
        minima = [self.minimum(index) for index in range(len(self.problems))]
        pairs = list(zip(self.problems, minima, strict=True))
        kept = np.array([has_descent(problem, minimum) for problem, minimum in pairs])
        targets = [threshold(problem, minimum, ACCURACIES[accuracy]) for problem, minimum in pairs]
        cost = {solver: evaluations(runs, targets)[:, kept] for solver, runs in self.runs.items()}
        problems = list(itertools.compress(self.problems, kept))
        return costs.Scores(f"{self.title}, τ = {accuracy}", problems, cost)


def has_descent(problem: Problem, minimum: float) -> bool:
    start_value = problem.objective(problem.start)
    return minimum > UNBOUNDED and minimum < start_value and not math.isclose(minimum, start_value)


def final_target(problem: Problem) -> float:
    if problem.minimum is None:
        return -math.inf
    return threshold(problem, problem.minimum, min(ACCURACIES.values()))


def data_profile(scores: costs.Scores) -> plots.Panel:
    axes = {"xscale": "log", "xlim": (1, GRADIENTS), "ylim": (0, 1)}
    labels = {"xlabel": "evaluations / (n + 1)", "ylabel": "share of problems solved"}
    panel, budgets = plots.Panel(scores.title, axes | labels), np.geomspace(1, GRADIENTS, 200)
    for solver, cost in scores.cost.items():
        spent = (cost / [problem.n + 1 for problem in scores.problems]).ravel()
        panel.curves[solver.name] = budgets, (spent[:, None] <= budgets).mean(axis=0)
    return panel


def report(name: str, sets: Sequence[costs.Scores]) -> Report:
    """With the data profiles of the sets."""
    panels, result = [data_profile(scores) for scores in sets], costs.report(name, sets)
    result.plots[f"{name}.png"] = partial(plots.draw, panels, 2)
    return result
