"""A model to be fitted."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Objective = Callable[[np.ndarray], float]
Vector = Callable[[np.ndarray], np.ndarray]


def no_constraints(_: np.ndarray) -> np.ndarray:
    return np.empty(0)


@dataclass(frozen=True)
class Workload:
    objective: Objective  # NaN where it is undefined
    start: np.ndarray
    lower: np.ndarray | float = -np.inf
    upper: np.ndarray | float = np.inf
    judge: Objective | None = None  # values the answer, where the objective itself may mislead
    residuals: Vector | None = None  # whose squares add up to the objective
    inequalities: Vector = no_constraints  # c(x) ≤ 0
    equalities: Vector = no_constraints

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        n = len(self.start)
        return np.full(n, self.lower, dtype=float), np.full(n, self.upper, dtype=float)


Catalogue = dict[str, Callable[[], Workload]]
