"""CUTEst, in a half that the default was tuned on and a half that it was not."""

from ..problems import cutest
from ..profiles import ACCURACIES, Comparison, report
from ..report import Report
from ..solvers import BFGS, BOBYQA, LBFGSB, MIGRAD, NEWUOA, PDFO, QNES, SBPLX

SEEDS = 3
FREE = QNES, NEWUOA, BOBYQA, SBPLX, PDFO, MIGRAD, BFGS
BOUNDED = QNES, BOBYQA, SBPLX, PDFO, MIGRAD, LBFGSB


def measure(held_out: bool) -> Report:
    """Of one half only."""
    problems = cutest.problems(held_out)
    free = Comparison("no bounds", [p for p in problems if not p.bounded], FREE, seeds=SEEDS)
    bounded = Comparison("bounds", [p for p in problems if p.bounded], BOUNDED, seeds=SEEDS)
    return report("cutest", [each.scores(tau) for each in (free, bounded) for tau in ACCURACIES])
