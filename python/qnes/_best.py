"""The best point of a run. The engine knows it, but sees a batch only once that is complete."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ._engine import Engine
from ._history import Evaluation, violations
from ._library import Array, Settings, copy_from


class Best(NamedTuple):
    x: Array
    fun: float
    violations: Array
    worst: int | None  # the constraint that is missed most; None at a feasible point

    @property
    def rank(self) -> tuple[float, float]:
        if not (math.isfinite(self.fun) and np.isfinite(self.violations).all()):
            return math.inf, math.inf
        return 0 if self.worst is None else self.violations.max(), self.fun


def best_of(engine: Engine, settings: Settings, unfinished_batch: Iterable[Evaluation]) -> Best:
    """Takes a point for feasible only if the engine is sure to: its own tolerance is not known."""
    x, fun, constraints = engine.best()
    best = Best(x, fun, violations(constraints, settings.equalities), engine.worst_constraint())
    allowed = np.zeros(engine.m)
    if settings.constraint_tol:
        allowed = copy_from(settings.constraint_tol, engine.m)
    if best.worst is None:
        allowed = np.fmax(allowed, best.violations)
    for each in unfinished_batch:
        missed = violations(each.constraints, settings.equalities)
        worst = None if np.all(missed <= allowed) else int(np.argmax(missed - allowed))
        best = min(best, Best(each.x, each.fun, missed, worst), key=lambda point: point.rank)
    return best
