"""The value that solves each problem, and what it cost the solvers to get there and to stop."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..costs import Scores, shares
from ..report import number
from ..solver import Solver
from .problem import Problem
from .runner import FEASIBLE, Run, Trial, run_all
from .solvers import TOLERANCE

ACCURACY = 1e-5  # relative, or absolute if the least value is below 1
DIGITS = 6
UNBOUNDED = -1e20  # CUTEst's convention

Goal = Callable[[Problem, float], float]  # takes the problem's least value


def near_the_least(_: Problem, least: float) -> float:
    return least + ACCURACY * max(1, abs(least))


def to_six_digits(_: Problem, least: float) -> float:
    return least + 10.0**-DIGITS * abs(least)


def least_value(problem: Problem, runs: Sequence[Run]) -> float:
    """As published, or else as found at points that gain little by leaving the constraints."""
    if problem.minimum is not None:
        return problem.minimum
    best = min(run.best(TOLERANCE) for run in runs)
    return min(run.best(FEASIBLE) for run in runs) if math.isinf(best) else best


def targets(problems: Sequence[Problem], goal: Goal, *runs: Sequence[Run]) -> dict[int, float]:
    """By index. Leaves out problems that no solver finds feasible, and unbounded ones."""
    least = enumerate(map(least_value, problems, zip(*runs, strict=True)))
    return {i: goal(problems[i], value) for i, value in least if UNBOUNDED < value < math.inf}


def spent(run: Run, target: float) -> str:
    """A run that failed also shows how far it ended above the target."""
    gap = run.best(FEASIBLE) - target
    miss = f" (+{gap:.1g})".replace("+inf", "no value") if gap > 0 else ""
    return number(len(run.values)) + miss


def to_the_stop(
    title: str, trials: Sequence[Trial], solvers: Sequence[Solver], goal: Goal, worst: bool = False
) -> Scores:
    """Each solver runs to its stop once. That also shows when it first solved the problem."""
    runs = {solver: run_all(title, solver, trials) for solver in solvers}
    levels = targets([trial.problem for trial in trials], goal, *runs.values())
    scores, stop = Scores(title, [trials[i].problem for i in levels], {}), {}
    for solver in solvers:
        kept = [runs[solver][i] for i in levels]
        cost = scores.cost[solver] = np.array(list(map(Run.cost, kept, levels.values())))
        stop[solver] = np.where(cost < np.inf, [len(run.values) for run in kept], np.inf)
        scores.columns[f"{solver.name} stopped at"] = list(map(spent, kept, levels.values()))
    scores.more["cost to the stop"] = shares(stop)
    if worst:
        scores.more["on the worst job"] = shares(stop, max)
    return scores
