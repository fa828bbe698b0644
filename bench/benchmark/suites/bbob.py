"""BBOB, on which every solver restarts until its budget is spent."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import plots
from ..problems.bbob import FUNCTIONS, INSTANCES, problem
from ..report import Report, Target, table
from ..runner import run_all
from ..solvers import HEES, NEWUOA, PAPER, QNES, Solver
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
# Expected evaluations to 1e-7 at d = 20 of the best entries of 2009 to 2016, by function.
RECORDS, RECORD_PRECISION, RECORD_DIMENSION = {10: 2300, 11: 740, 12: 7300}, 1e-7, 20


@dataclass(frozen=True)
class Protocol:
    dimensions: tuple[int, ...]
    budget: int  # evaluations per variable


PUBLISHED = Protocol((5, 20), 2_000)
FULL = Protocol((2, 3, 5, 10, 20, 40), 100_000)  # the paper's


class Outcome:
    """All runs in one dimension."""

    def __init__(self, dimension: int, budget: int) -> None:
        self.dimension, self.budget = dimension, budget
        trials = [
            Trial(problem(f, dimension, i), budget * dimension, PRECISIONS[-1], i, restarts=True)
            for f in FUNCTIONS
            for i in INSTANCES
        ]
        self.runs = {s: run_all(f"BBOB, d = {dimension}", s, trials) for s in SOLVERS}

    def instances(self, solver: Solver, function: int) -> list[Run]:
        return self.runs[solver][(function - 1) * len(INSTANCES) : function * len(INSTANCES)]

    def costs(self, solver: Solver, functions: range) -> np.ndarray:
        runs = [run for function in functions for run in self.instances(solver, function)]
        return np.array([run.cost(precision) for run in runs for precision in PRECISIONS])

    def reached(self, solver: Solver, functions: range) -> float:
        return 100 * float(np.isfinite(self.costs(solver, functions)).mean())

    def expected_cost(self, solver: Solver, function: int) -> float:
        """COCO's expected runtime: all evaluations spent, for each success."""
        runs = self.instances(solver, function)
        successes = sum(run.best <= RECORD_PRECISION for run in runs)
        spent = sum(min(run.cost(RECORD_PRECISION), run.evaluations) for run in runs)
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


def group_targets(outcome: Outcome) -> list[Target]:
    return [
        Target(
            f"BBOB d = {outcome.dimension}, {group}: % of targets, against HE-ES and NEWUOA",
            outcome.reached(QNES, functions),
            "≥",
            max(outcome.reached(peer, functions) for peer in (HEES, NEWUOA)),
        )
        for group, functions in GROUPS.items()
        if functions != FUNCTIONS
    ]


def records(outcome: Outcome) -> Report:
    rows = [[s.name, *(outcome.expected_cost(s, f) for f in RECORDS)] for s in SOLVERS]
    header = ["expected evaluations to 1e-7, d = 20", *(f"f{function}" for function in RECORDS)]
    targets = [
        Target(
            f"BBOB d = 20, f{f}: evaluations to 1e-7", outcome.expected_cost(QNES, f), "≤", limit
        )
        for f, limit in RECORDS.items()
    ]
    return Report({"bbob-records": table(header, rows)}, targets=targets)


def measure(protocol: Protocol = PUBLISHED) -> Report:
    outcomes = {dimension: Outcome(dimension, protocol.budget) for dimension in protocol.dimensions}
    header = [f"% of targets reached in {protocol.budget:,} d evaluations", "d", *GROUPS]
    rows = [
        [solver.name, dimension, *(f"{outcome.reached(solver, f):.1f}" for f in GROUPS.values())]
        for dimension, outcome in outcomes.items()
        for solver in SOLVERS
    ]
    report = Report({"bbob": table(header, rows)})
    for dimension, outcome in outcomes.items():
        panels = [outcome.distribution(group) for group in GROUPS]
        report.plots[f"bbob-{dimension}.png"] = partial(plots.draw, panels, 3)
        if dimension in PUBLISHED.dimensions:
            report.targets += group_targets(outcome)
    report.include(records(outcomes[RECORD_DIMENSION]))
    return report
