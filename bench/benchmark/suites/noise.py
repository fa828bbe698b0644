"""Moré and Wild's problems under Gaussian noise, judged along the run and at the returned point."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from .. import plots
from ..problem import Problem
from ..problems import more_wild
from ..profiles import Scores, costs, run_seeds, threshold
from ..report import Report, table
from ..solver import Solver
from ..solvers import NEWUOA, PDFO, PY_BOBYQA, USUAL
from ..trial import Law, Trial

GRADIENTS = 100  # the budget, in units of n + 1 evaluations
ACCURACY = 1e-3
NOISES = {"additive": (Law.ADDITIVE, 1e-4), "multiplicative": (Law.MULTIPLICATIVE, 1e-2)}
FINISHERS = tuple(solver for solver in USUAL if solver is not PDFO)  # NEWUOA stands for it
ENTRANTS = *FINISHERS, PY_BOBYQA


class NoisyComparison:
    """Runs go on past the target until they give an answer, except those of the slow Py-BOBYQA."""

    def __init__(self, title: str, problems: Sequence[Problem], law: Law, level: float) -> None:
        trials = [Trial(p, GRADIENTS * (p.n + 1), noise=level, law=law) for p in problems]
        self.targets = [threshold(p, p.minimum or 0, ACCURACY) for p in problems]
        self.runs = {solver: run_seeds(title, solver, trials) for solver in FINISHERS}
        short = [replace(t, target=target) for t, target in zip(trials, self.targets, strict=True)]
        self.runs[PY_BOBYQA] = run_seeds(title, PY_BOBYQA, short)
        cost = {solver: costs(runs, self.targets) for solver, runs in self.runs.items()}
        self.scores = Scores(f"{title}, τ = 1e-3", problems, cost, NEWUOA)

    def cells(self, solver: Solver) -> list[object]:
        if solver is PY_BOBYQA:
            return [self.scores.cell(solver), "not run"]
        returned = np.array([[run.returned for run in seed] for seed in self.runs[solver]])
        return [self.scores.cell(solver), np.median((returned <= self.targets).sum(axis=1))]


def measure() -> Report:
    problems = more_wild.problems(smooth=True)
    columns = [NoisyComparison(title, problems, *noise) for title, noise in NOISES.items()]
    header = [f"of {len(problems)}, τ = 1e-3"]
    header += [f"{title}: {cell}" for title in NOISES for cell in ("solved (cost)", "returned")]
    rows = [[s.name, *(cell for c in columns for cell in c.cells(s))] for s in ENTRANTS]
    plot = partial(plots.draw, [column.scores.data_profile(GRADIENTS) for column in columns], 2)
    details = [column.scores.details() for column in columns]
    return Report({"noise": table(header, rows)}, {"noise.png": plot}, details)
