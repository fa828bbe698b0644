"""What is kept of a real fit that ran until it stopped, and how such fits are compared."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

import numpy as np

from .report import number

SAME_VALUE = 1e-3  # far below any difference in a log-likelihood that a test could detect
ROUNDING = 1e-12  # relative: a sum over thousands of observations is no more exact


@dataclass(frozen=True)
class Tolerance:
    xtol_rel: float
    ftol_abs: float = 0.0


@dataclass(frozen=True)
class Descent:
    """One call of a solver."""

    evaluations: int
    gains: np.ndarray  # a row for each new best point: the evaluation, the value, the point

    def settled_at(self, tolerance: Tolerance) -> int:
        """The first evaluation whose point, or value, is within the tolerance of the best."""
        values, points = self.gains[:, 1], self.gains[:, 2:]
        near = abs(points - points[-1]).sum(axis=1) <= tolerance.xtol_rel * abs(points[-1]).sum()
        level = values - values[-1] <= max(tolerance.ftol_abs, ROUNDING * abs(values[-1]))
        return int(self.gains[np.argmax(near | level), 0])


@dataclass(frozen=True)
class Fit:
    value: float
    descents: list[Descent]
    seconds: float = 0.0
    warnings: int = 0

    @property
    def n(self) -> int:
        return int(self.descents[-1].gains.shape[1]) - 2

    @property
    def evaluations(self) -> int:
        return sum(descent.evaluations for descent in self.descents)

    def is_worse(self, other: "Fit") -> bool:
        return self.value > other.value + SAME_VALUE

    def tail(self, tolerance: Tolerance) -> float:
        """The evaluations after the last gain that the tolerance can see, over those before."""
        before = sum(descent.settled_at(tolerance) for descent in self.descents)
        return (self.evaluations - before) / before


Fits = dict[str, Fit]  # by name

SUMMARY = "fits", "cost", "cost at the same value", "ends worse", "ends better"
TAILS = "median tail", "longest tail"


def cost(pairs: Sequence[tuple[Fit, Fit]]) -> str:
    ratios = [ours.evaluations / theirs.evaluations for ours, theirs in pairs]
    return f"{geometric_mean(ratios):.2f}" if ratios else "–"


def summary(fits: Fits, baseline: Fits, names: Iterable[str]) -> list[object]:
    """The cells under SUMMARY."""
    pairs = [(fits[name], baseline[name]) for name in names]
    same = [(ours, theirs) for ours, theirs in pairs if not excess(ours, theirs.value)]
    better = sum(theirs.is_worse(ours) for ours, theirs in pairs)
    worse = sum(ours.is_worse(theirs) for ours, theirs in pairs)
    return [len(pairs), cost(pairs), cost(same), worse, better]


def tails(fits: Fits, tolerance: Tolerance, names: Iterable[str]) -> list[str]:
    """The cells under TAILS."""
    ratios = [fits[name].tail(tolerance) for name in names]
    return [f"{np.median(ratios):.2f}", f"{max(ratios):.1f}"]


def excess(fit: Fit, reference: float) -> str:
    """How far the fit ends above a value. Empty if it ends at the same."""
    if fit.value == np.inf:
        return "no fit"
    difference = fit.value - reference
    if abs(difference) <= SAME_VALUE:
        return ""
    return ("+" if difference > 0 else "−") + number(abs(difference))
