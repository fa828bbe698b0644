"""Moré and Wild's problems under Gaussian noise, judged along the run and at the returned point."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..costs import Scores, count, report
from ..problem import Problem
from ..problems import more_wild
from ..profiles import evaluations, run_seeds, threshold
from ..report import Report
from ..solvers import PDFO, PY_BOBYQA, USUAL
from ..trial import Law, Trial

GRADIENTS = 100  # the budget, in units of n + 1 evaluations
ACCURACY = 1e-3
NOISES = {"additive": (Law.ADDITIVE, 1e-4), "multiplicative": (Law.MULTIPLICATIVE, 1e-2)}
FINISHERS = tuple(solver for solver in USUAL if solver is not PDFO)  # NEWUOA stands for it


def compare(title: str, problems: Sequence[Problem], law: Law, level: float) -> Scores:
    """Runs go on past the target until they give an answer, except those of the slow Py-BOBYQA."""
    trials = [Trial(p, GRADIENTS * (p.n + 1), noise=level, law=law) for p in problems]
    targets = [threshold(p, p.minimum or 0, ACCURACY) for p in problems]
    runs = {solver: run_seeds(title, solver, trials) for solver in FINISHERS}
    returned = {s: np.array([[run.returned for run in seed] for seed in runs[s]]) for s in runs}
    short = [replace(trial, target=target) for trial, target in zip(trials, targets, strict=True)]
    runs[PY_BOBYQA] = run_seeds(title, PY_BOBYQA, short)
    scores = Scores(
        f"{title}, τ = 1e-3", problems, {s: evaluations(runs[s], targets) for s in runs}
    )
    scores.more["solved at the answer"] = {s: count(returned[s] <= targets) for s in returned}
    return scores


def measure() -> Report:
    problems = more_wild.problems(smooth=True)
    sets = [compare(title, problems, *noise) for title, noise in NOISES.items()]
    return report("noise", sets)
