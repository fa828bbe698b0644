"""CUTEst, in a half that the default was tuned on and a half that it was not."""

from functools import partial

from .. import plots
from ..problems import cutest
from ..profiles import ACCURACIES, Comparison, Scores, score_table
from ..report import Report
from ..solvers import BFGS, BOBYQA, LBFGSB, MIGRAD, NEWUOA, PDFO, QNES, SBPLX

SEEDS = 3
FREE = QNES, NEWUOA, BOBYQA, SBPLX, PDFO, BFGS, MIGRAD
BOUNDED = QNES, BOBYQA, SBPLX, PDFO, LBFGSB, MIGRAD


def score(held_out: bool) -> list[Scores]:
    problems = cutest.problems(held_out)
    free = Comparison("free", [p for p in problems if not p.bounded], FREE, seeds=SEEDS)
    bounded = Comparison("bounds", [p for p in problems if p.bounded], BOUNDED, seeds=SEEDS)
    return [
        comparison.scores(accuracy) for comparison in (free, bounded) for accuracy in ACCURACIES
    ]


def measure_tuning() -> Report:
    columns = score(held_out=False)
    return Report({"cutest-tuning": score_table(columns)}, details=[c.details() for c in columns])


def measure() -> Report:
    columns = score(held_out=True)
    plot = partial(plots.draw, [scores.data_profile() for scores in columns], 2)
    details = [scores.details() for scores in columns]
    return Report({"cutest": score_table(columns)}, {"cutest.png": plot}, details)
