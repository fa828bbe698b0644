"""One run of one solver: what it is given, and what is kept of it."""

import math
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from .problem import Problem


class Law(IntEnum):
    """How noise of a given level enters a value f. Mirrored in native/counter.c."""

    UNIFORM = 0  # f (1 + level u), with u uniform in ±1
    MULTIPLICATIVE = 1  # f (1 + level z), with z standard normal
    ADDITIVE = 2  # f + level (f(x₀) − f*) z


@dataclass(frozen=True)
class Trial:
    problem: Problem
    budget: int
    target: float = -math.inf
    seed: int = 1
    noise: float = 0.0
    restarts: bool = False
    tolerance: tuple[str, float] | None = None  # by its name in NLopt
    law: Law = Law.UNIFORM

    def with_seed(self, seed: int) -> "Trial":
        return replace(self, seed=seed)

    def identity(self) -> tuple[object, ...]:
        given = self.problem.name, self.problem.start.tolist(), self.problem.step.tolist()
        rules = self.budget, float(self.target), self.restarts, self.tolerance
        noise = (self.law.name, self.noise) if self.law else self.noise
        return *given, *rules, self.seed, noise

    def noise_amplitude(self) -> float:
        if self.law != Law.ADDITIVE:
            return self.noise
        assert self.problem.minimum is not None
        return self.noise * (self.problem.objective(self.problem.start) - self.problem.minimum)


@dataclass(frozen=True)
class Run:
    evaluations: int
    improved_at: np.ndarray  # the evaluations that lowered the best value
    values: np.ndarray  # and the values that they found
    returned: float = math.inf  # the value, without noise, at the solver's answer

    @property
    def best(self) -> float:
        return float(self.values[-1]) if len(self.values) else math.inf

    def cost(self, target: float) -> float:
        """Evaluations until a value was at most `target`; infinite if none was."""
        reached = np.flatnonzero(self.values <= target)
        return float(self.improved_at[reached[0]]) if len(reached) else math.inf
