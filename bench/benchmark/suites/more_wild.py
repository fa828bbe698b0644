"""Moré and Wild's problems: smooth, nonsmooth and noisy."""

from functools import partial

from .. import plots
from ..problems import more_wild
from ..profiles import Comparison, score_table
from ..report import Report, Target
from ..solvers import QNES

NOISE = 1e-3


def measure() -> Report:
    smooth = Comparison("smooth", more_wild.problems(smooth=True))
    rough, fine = smooth.scores("1e-3"), smooth.scores("1e-7")
    nonsmooth = Comparison("nonsmooth", more_wild.problems(smooth=False)).scores("1e-3")
    noisy = Comparison("noisy", smooth.problems, NOISE).scores("1e-3")
    columns = rough, fine, nonsmooth, noisy
    targets = [
        Target(f"Moré–Wild {fine.title}: solved", fine.solved(QNES), "≥", 49),
        Target("the same: evaluations / NEWUOA's", fine.relative_cost(QNES), "≤", 0.75),
        Target(f"Moré–Wild {rough.title}: solved", rough.solved(QNES), "≥", 52),
        Target("the same: evaluations / NEWUOA's", rough.relative_cost(QNES), "≤", 1),
        Target(f"Moré–Wild {nonsmooth.title}: solved", nonsmooth.solved(QNES), "≥", 39),
        Target(f"Moré–Wild {noisy.title}: solved", noisy.solved(QNES), "≥", 47),
    ]
    plot = partial(plots.draw, [scores.data_profile() for scores in columns], 2)
    return Report({"more-wild": score_table(columns)}, {"more-wild.png": plot}, targets)
