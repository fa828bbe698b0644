"""Moré and Wild's problems: smooth, nonsmooth and noisy."""

from functools import partial

from .. import plots
from ..problems import more_wild
from ..profiles import Comparison, score_table
from ..report import Report
from ..solvers import COBYQA, USUAL

NOISE = 1e-3


def measure() -> Report:
    smooth = Comparison("smooth", more_wild.problems(smooth=True), entrants=(*USUAL, COBYQA))
    rough, fine = smooth.scores("1e-3"), smooth.scores("1e-7")
    nonsmooth = Comparison("nonsmooth", more_wild.problems(smooth=False)).scores("1e-3")
    noisy = Comparison("noisy", smooth.problems, noise=NOISE).scores("1e-3")
    columns = rough, fine, nonsmooth, noisy
    plot = partial(plots.draw, [scores.data_profile() for scores in columns], 2)
    details = [scores.details() for scores in columns]
    return Report({"more-wild": score_table(columns)}, {"more-wild.png": plot}, details)
