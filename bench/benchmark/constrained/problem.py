"""A problem with any number of constraints, as every solver receives it."""

from dataclasses import dataclass

import numpy as np

from ..vector import Vector

LINEAR_TOLERANCE = 1e-11  # of a row's terms: some rounding, in sums of up to 20 of them


@dataclass(frozen=True)
class Problem:
    name: str  # unique, as stored runs are found by it
    values: Vector  # the objective, the inequalities (c ≤ 0) and the equalities, in that order
    inequalities: int
    equalities: int
    start: np.ndarray
    step: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    minimum: float | None = None
    residuals: Vector | None = None  # whose squares add up to the objective

    @property
    def n(self) -> int:
        return len(self.start)

    def violation(self, x: np.ndarray, values: np.ndarray) -> float:
        """Of the worst constraint or bound. NaN if a constraint is."""
        equalities = values[1 + self.inequalities :]
        return float(
            np.concatenate([values[1:], -equalities, self.lower - x, x - self.upper, [0]]).max()
        )

    def linear_form(self) -> tuple[np.ndarray, np.ndarray] | None:
        """A and b, if the constraints are A x − b."""
        with np.errstate(all="ignore"):
            b = -self.values(np.zeros(self.n))[1:]
            matrix = np.column_stack([self.values(axis)[1:] + b for axis in np.eye(self.n)])
            for x in self.start + self.step * np.random.default_rng(0).normal(size=(5, self.n)):
                terms = abs(matrix) @ abs(x) + abs(b) * (1 + abs(x).sum())
                if not all(abs(self.values(x)[1:] + b - matrix @ x) <= LINEAR_TOLERANCE * terms):
                    return None
        return matrix, b
