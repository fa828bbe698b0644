"""The problems whose constraints are all linear, with the matrices and without."""

from collections.abc import Sequence

import numpy as np

from .. import costs
from ..constrained import cutest, workloads
from ..constrained.problem import Problem
from ..constrained.runner import FEASIBLE, Trial, run_all
from ..constrained.solvers import LINEAR_COBYQA, LINEAR_QNES, LINEAR_SLSQP, QNES
from ..report import Report, table
from .constrained import XTOL_REL, targets

GRADIENTS = 200  # the budget, in units of n + 1 evaluations
FTOL_REL = 1e-10  # SLSQP has no tolerance on x
SOLVERS = LINEAR_QNES, QNES, LINEAR_SLSQP, LINEAR_COBYQA
NAMES = [f"{s.name} through NLopt" if s is QNES else s.name for s in SOLVERS]


class Comparison:
    """Each solver runs to its stop once. That also shows when it first solved the problem."""

    def __init__(self, title: str, problems: Sequence[Problem], own_steps: bool = False) -> None:
        linear = [problem for problem in problems if problem.linear_form() is not None]
        trials = [Trial(p, GRADIENTS * (p.n + 1), XTOL_REL, FTOL_REL, own_steps) for p in linear]
        runs = {solver: run_all(title, solver, trials) for solver in SOLVERS}
        levels = targets(*runs.values())

        self.title, self.problems = title, [linear[i] for i in levels]
        self.first, self.stop, self.spent = {}, {}, {}
        for solver in SOLVERS:
            kept = [runs[solver][i] for i in levels]
            self.first[solver] = np.array([runs[solver][i].cost(levels[i]) for i in levels])
            gaps = [runs[solver][i].best(FEASIBLE) - levels[i] for i in levels]
            evaluations, solved = [len(run.values) for run in kept], self.first[solver] < np.inf
            self.stop[solver] = np.where(solved, evaluations, np.inf)
            self.spent[solver] = list(map(costs.spent, evaluations, solved, gaps))

    def rows(self) -> list[list[object]]:
        return [
            [self.title, until, len(self.problems), *costs.against_first(cost).values()]
            for until, cost in (("solved", self.first), ("the stop", self.stop))
        ]

    def details(self) -> str:
        header = [self.title, "n", *(f"{name}: solved at" for name in NAMES)]
        header += [f"{name}: stopped at" for name in NAMES]
        return table(header, costs.rows(self.problems, *self.first.values(), *self.spent.values()))


def report(sets: Sequence[Comparison]) -> Report:
    header = ["solved (cost of QN-ES with matrices)", "until", "problems", *NAMES]
    summary = table(header, [row for each in sets for row in each.rows()])
    return Report({"linear": summary}, details=[each.details() for each in sets])


def tuned_on() -> list[Comparison]:
    from ..problems.workloads.catalogue import CONSTRAINED

    return [
        Comparison("CUTEst, tuned on", cutest.problems(held_out=False)),
        Comparison("workloads, tuned on", workloads.problems(CONSTRAINED), own_steps=True),
    ]


def measure() -> Report:
    return report([Comparison("CUTEst, held out", cutest.problems(held_out=True)), *tuned_on()])


def measure_tuning() -> Report:
    return report(tuned_on())
