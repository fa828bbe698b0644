"""Moré and Wild's problems: smooth, nonsmooth and noisy."""

from ..problems import more_wild
from ..profiles import Comparison, report
from ..report import Report
from ..solvers import COBYQA, USUAL

NOISE = 1e-3


def measure() -> Report:
    smooth = Comparison("smooth", more_wild.problems(smooth=True), (*USUAL, COBYQA))
    nonsmooth = Comparison("nonsmooth", more_wild.problems(smooth=False), USUAL)
    noisy = Comparison("noisy", smooth.problems, USUAL, NOISE)
    sets = smooth.scores("1e-3"), smooth.scores("1e-7")
    return report("more-wild", [*sets, nonsmooth.scores("1e-3"), noisy.scores("1e-3")])
