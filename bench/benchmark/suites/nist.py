"""Fits to NIST's reference data."""

from ..costs import Scores, report
from ..problems import nist
from ..profiles import evaluations, run_seeds
from ..report import Report
from ..solvers import USUAL
from ..trial import Trial

GRADIENTS = 500  # the budget, in units of n + 1 evaluations


def trials() -> list[Trial]:
    return [Trial(p, GRADIENTS * (p.n + 1), nist.target(p.minimum)) for p in nist.problems()]


def measure() -> Report:
    fits = trials()
    levels = [trial.target for trial in fits]
    cost = {solver: evaluations(run_seeds("NIST", solver, fits), levels) for solver in USUAL}
    scores = Scores(f"NIST, {nist.DIGITS} digits", [trial.problem for trial in fits], cost)
    return report("nist", [scores])
