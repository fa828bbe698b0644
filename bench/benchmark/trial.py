"""One run of one solver: what it is given, and what is kept of it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .problem import Problem


@dataclass(frozen=True)
class Trial:
    problem: Problem
    budget: int
    target: float = -math.inf
    seed: int = 1
    noise: float = 0.0
    restarts: bool = False
    tolerance: tuple[str, float] | None = None  # by its name in NLopt

    def with_seed(self, seed: int) -> "Trial":
        return replace(self, seed=seed)

    def identity(self) -> tuple[object, ...]:
        given = self.problem.name, self.problem.start.tolist(), self.problem.step.tolist()
        rules = self.budget, float(self.target), self.restarts, self.tolerance
        return *given, *rules, self.seed, self.noise


@dataclass(frozen=True)
class Run:
    evaluations: int
    improved_at: np.ndarray  # the evaluations that lowered the best value
    values: np.ndarray  # and the values that they found

    @property
    def best(self) -> float:
        return float(self.values[-1]) if len(self.values) else math.inf

    def cost(self, target: float) -> float:
        """Evaluations until a value was at most `target`; infinite if none was."""
        reached = np.flatnonzero(self.values <= target)
        return float(self.improved_at[reached[0]]) if len(reached) else math.inf
