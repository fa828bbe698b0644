"""BBOB, on which every solver restarts until its budget is spent."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import plots
from ..problems.bbob import FUNCTIONS, problem
from ..report import Report, table
from ..runner import run_all
from ..solver import Solver
from ..solvers import HEES, NEWUOA, PAPER, QNES
from ..trial import Run, Trial

SOLVERS = QNES, NEWUOA, PAPER, HEES
PRECISIONS = np.logspace(2, -8, 51)  # COCO's targets
GROUPS = {
    "all": FUNCTIONS,
    "separable, f1–5": range(1, 6),
    "moderate, f6–9": range(6, 10),
    "ill-conditioned, f10–14": range(10, 15),
    "multimodal, f15–19": range(15, 20),
    "weakly structured, f20–24": range(20, 25),
}
# The functions on which a quasi-Newton method should excel, and how their cost is stated.
QUADRATIC, QUADRATIC_PRECISION, QUADRATIC_DIMENSION = (10, 11, 12), 1e-7, 20
PLOTTED_DIMENSION = 20


@dataclass(frozen=True)
class Protocol:
    dimension: int
    budget: int  # evaluations per variable
    instances: int


PUBLISHED = tuple(Protocol(d, 100_000 if d <= 5 else 10_000, 3) for d in (2, 5, 10, 20))
FULL = tuple(Protocol(d, 100_000, 15) for d in (2, 3, 5, 10, 20, 40))  # the paper's budget


def trials(protocol: Protocol, function: int) -> list[Trial]:
    budget, instances = protocol.budget * protocol.dimension, range(1, protocol.instances + 1)
    return [
        Trial(problem(function, protocol.dimension, i), budget, PRECISIONS[-1], i, restarts=True)
        for i in instances
    ]


class Outcome:
    """All runs in one dimension."""

    def __init__(self, protocol: Protocol) -> None:
        self.dimension, self.budget = protocol.dimension, protocol.budget
        self.runs: dict[tuple[Solver, int], list[Run]] = {
            (solver, f): run_all(f"BBOB f{f}, d = {self.dimension}", solver, trials(protocol, f))
            for solver in SOLVERS
            for f in FUNCTIONS
        }

    def costs(self, solver: Solver, functions: range) -> np.ndarray:
        runs = [run for function in functions for run in self.runs[solver, function]]
        return np.array([run.cost(precision) for run in runs for precision in PRECISIONS])

    def reached(self, solver: Solver, functions: range) -> float:
        return 100 * float(np.isfinite(self.costs(solver, functions)).mean())

    def expected_cost(self, solver: Solver, function: int) -> float:
        """COCO's expected runtime: all evaluations spent, for each success."""
        runs = self.runs[solver, function]
        successes = sum(run.best <= QUADRATIC_PRECISION for run in runs)
        spent = sum(min(run.cost(QUADRATIC_PRECISION), run.evaluations) for run in runs)
        return spent / successes if successes else np.inf

    def distribution(self, group: str) -> plots.Panel:
        axes = {"xscale": "log", "xlim": (1, self.budget), "ylim": (0, 1.02)}
        labels = {"xlabel": "evaluations / d", "ylabel": "share of targets reached"}
        panel = plots.Panel(f"{group}, d = {self.dimension}", axes | labels)
        budgets = np.geomspace(1, self.budget, 200)
        for solver in SOLVERS:
            spent = self.costs(solver, GROUPS[group]) / self.dimension
            panel.curves[solver.name] = budgets, (spent[:, None] <= budgets).mean(axis=0)
        return panel


def quadratic_table(outcome: Outcome) -> str:
    rows = [[s.name, *(outcome.expected_cost(s, f) for f in QUADRATIC)] for s in SOLVERS]
    return table(["expected evaluations to 1e-7, d = 20", *(f"f{f}" for f in QUADRATIC)], rows)


def group_table(outcomes: Iterable[Outcome]) -> str:
    rows = [
        [
            each.dimension,
            each.budget,
            s.name,
            *(f"{each.reached(s, f):.1f}" for f in GROUPS.values()),
        ]
        for each in outcomes
        for s in SOLVERS
    ]
    return table(["d", "budget / d", "solver", *GROUPS], rows)


def measure(protocols: Sequence[Protocol] = PUBLISHED) -> Report:
    outcomes = {protocol.dimension: Outcome(protocol) for protocol in protocols}
    report = Report({"bbob": group_table(outcomes.values())})
    report.tables["bbob-quadratic"] = quadratic_table(outcomes[QUADRATIC_DIMENSION])
    panels = [outcomes[PLOTTED_DIMENSION].distribution(group) for group in GROUPS]
    report.plots["bbob.png"] = partial(plots.draw, panels, 3)
    return report
