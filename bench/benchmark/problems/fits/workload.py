"""A model to be fitted."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Objective = Callable[[np.ndarray], float]


@dataclass(frozen=True)
class Workload:
    objective: Objective
    start: np.ndarray
    lower: np.ndarray | float = -np.inf
    upper: np.ndarray | float = np.inf
    judge: Objective | None = None  # values the answer, where the objective itself may mislead

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return np.full(len(self.start), self.lower), np.full(len(self.start), self.upper)
