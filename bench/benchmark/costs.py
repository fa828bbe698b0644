"""Evaluations by solver and problem, infinite where a problem was not solved, and their tables."""

import math
from collections.abc import Sequence
from statistics import geometric_mean
from typing import Protocol

import numpy as np

from .report import number
from .solver import Solver

Costs = dict[Solver, np.ndarray]


class Named(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def n(self) -> int: ...


def ratio(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The geometric mean over the problems that both solve."""
    both = np.isfinite(ours) & np.isfinite(theirs)
    return geometric_mean(ours[both] / theirs[both]) if both.any() else math.inf


def cell(cost: np.ndarray, share: float) -> str:
    """The problems solved, as a median over any seeds, and a ratio of costs if there is one."""
    solved = f"{np.median(np.isfinite(cost).sum(axis=-1)):.0f}"
    return f"{solved} ({share:.2f})" if math.isfinite(share) else solved


def against_first(costs: Costs) -> dict[Solver, str]:
    """Each solver's count of solved problems, with the first solver's cost over its own."""
    ours = next(iter(costs.values()))
    return {s: cell(c, math.inf if c is ours else ratio(ours, c)) for s, c in costs.items()}


def spent(evaluations: int, solved: bool, gap: float) -> str:
    """A run to the stop. One that failed also shows how far it ended above the minimum."""
    return number(evaluations) + ("" if solved else f" (+{gap:.1g})".replace("+inf", "no value"))


def rows(problems: Sequence[Named], *columns: Sequence[object] | np.ndarray) -> list[list[object]]:
    return [[p.name, p.n, *cells] for p, *cells in zip(problems, *columns, strict=True)]
