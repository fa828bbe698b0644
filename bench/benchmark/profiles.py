"""Compares solvers on a set of problems by Moré and Wild's convergence test."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from . import solvers
from .costs import cell, ratio, rows
from .plots import Panel
from .problem import Problem
from .report import table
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


def costs(runs: list[list[Run]], targets: Sequence[float]) -> np.ndarray:
    """Evaluations to each problem's target, by seed and problem."""
    return np.array([list(map(Run.cost, seed, targets)) for seed in runs])


def relative_cost(cost: np.ndarray, baseline: np.ndarray) -> float:
    """The median over pairs of seeds."""
    return float(np.median(list(map(ratio, cost, itertools.cycle(baseline)))))


@dataclass(frozen=True)
class Scores:
    """Each solver's cost, by seed and problem, of reaching one accuracy."""

    title: str
    problems: Sequence[Problem]
    cost: dict[Solver, np.ndarray]
    baseline: Solver

    def cell(self, solver: Solver) -> str:
        if solver not in self.cost:
            return ""
        return cell(self.cost[solver], relative_cost(self.cost[solver], self.cost[self.baseline]))

    def details(self) -> str:
        medians = [np.median(cost, axis=0) for cost in self.cost.values()]
        header = [self.title, "n", *(solver.name for solver in self.cost)]
        return table(header, rows(self.problems, *medians))

    def data_profile(self, gradients: int = GRADIENTS) -> Panel:
        axes = {"xscale": "log", "xlim": (1, gradients), "ylim": (0, 1)}
        labels = {"xlabel": "evaluations / (n + 1)", "ylabel": "share of problems solved"}
        panel, budgets = Panel(self.title, axes | labels), np.geomspace(1, gradients, 200)
        for solver, cost in self.cost.items():
            spent = (cost / [problem.n + 1 for problem in self.problems]).ravel()
            panel.curves[solver.name] = budgets, (spent[:, None] <= budgets).mean(axis=0)
        return panel


class Comparison:
    """The runs of all solvers on a set. Where no minimum is published, the best found stands in."""

    def __init__(
        self,
        title: str,
        problems: Sequence[Problem],
        entrants: Sequence[Solver] = solvers.USUAL,
        noise: float = 0.0,
        seeds: int = SEEDS,
    ) -> None:
        self.title, self.problems = title, problems
        self.baseline = solvers.BOBYQA if problems[0].bounded else solvers.NEWUOA
        trials = [Trial(p, GRADIENTS * (p.n + 1), final_target(p), noise=noise) for p in problems]
        self.runs = {solver: run_seeds(title, solver, trials, seeds) for solver in entrants}

    def minimum(self, index: int) -> float:
        published = self.problems[index].minimum
        found = min(seed[index].best for runs in self.runs.values() for seed in runs)
        return found if published is None else published

    def scores(self, accuracy: str) -> Scores:
        """Leaves out problems that start at their minimum or have none."""
        minima = [self.minimum(index) for index in range(len(self.problems))]
        pairs = list(zip(self.problems, minima, strict=True))
        kept = np.array([has_descent(problem, minimum) for problem, minimum in pairs])
        targets = [threshold(problem, minimum, ACCURACIES[accuracy]) for problem, minimum in pairs]
        cost = {solver: costs(runs, targets)[:, kept] for solver, runs in self.runs.items()}
        problems = list(itertools.compress(self.problems, kept))
        return Scores(f"{self.title}, τ = {accuracy}", problems, cost, self.baseline)


def has_descent(problem: Problem, minimum: float) -> bool:
    start_value = problem.objective(problem.start)
    return minimum > UNBOUNDED and minimum < start_value and not math.isclose(minimum, start_value)


def final_target(problem: Problem) -> float:
    if problem.minimum is None:
        return -math.inf
    return threshold(problem, problem.minimum, min(ACCURACIES.values()))


def score_table(columns: Sequence[Scores]) -> str:
    lines = [["problems", *(str(len(scores.problems)) for scores in columns)]]
    entrants = dict.fromkeys(solver for scores in columns for solver in scores.cost)
    lines += [[solver.name, *(scores.cell(solver) for scores in columns)] for solver in entrants]
    return table(["solved (cost)", *(scores.title for scores in columns)], lines)
