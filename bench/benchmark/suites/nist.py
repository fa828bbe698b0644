"""Fits to NIST's reference data."""

from functools import partial

from .. import plots, solvers
from ..problems import nist
from ..profiles import Scores, costs, run_seeds, score_table
from ..report import Report
from ..solvers import BOBYQA
from ..trial import Trial

GRADIENTS = 500  # the budget, in units of n + 1 evaluations


def trials() -> list[Trial]:
    return [Trial(p, GRADIENTS * (p.n + 1), nist.target(p)) for p in nist.problems()]


def measure() -> Report:
    fits = trials()
    levels = [trial.target for trial in fits]
    cost = {solver: costs(run_seeds("NIST", solver, fits), levels) for solver in solvers.USUAL}
    scores = Scores(f"NIST, {nist.DIGITS} digits", [trial.problem for trial in fits], cost, BOBYQA)
    plot = partial(plots.draw, [scores.data_profile(GRADIENTS)], 1)
    return Report({"nist": score_table([scores])}, {"nist.png": plot}, [scores.details()])
