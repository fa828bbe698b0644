"""A problem, as every solver receives it."""

import ctypes
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .tracing import Tape
from .workspace import compile_library

Function = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_void_p)
CHECKED_POINTS = 5
CHECK_TOLERANCE = 1e-9  # relative; sums may be taken in another order than numpy's


@cache
def load(library: Path) -> Any:
    return Function(("objective", ctypes.CDLL(str(library))))


@dataclass(frozen=True)
class Compiled:
    """A C function `double objective(const double *x, const void *data)`, and its data."""

    library: Path
    structure: ctypes.Structure | None = None

    def data(self) -> Any:
        return None if self.structure is None else ctypes.addressof(self.structure)

    def __call__(self, x: np.ndarray) -> float:
        point = np.ascontiguousarray(x, dtype=float)
        return float(load(self.library)(point.ctypes.data, self.data()))


@dataclass(frozen=True)
class Problem:
    name: str  # unique, as stored runs are found by it
    objective: Compiled
    start: np.ndarray
    step: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    minimum: float | None = None  # as published

    @property
    def n(self) -> int:
        return len(self.start)

    @property
    def bounded(self) -> bool:
        return bool(np.isfinite([self.lower, self.upper]).any())


def unbounded(n: int) -> tuple[np.ndarray, np.ndarray]:
    return np.full(n, -np.inf), np.full(n, np.inf)


def translate(symbolic: Callable[[Tape, np.ndarray], Any], n: int) -> Compiled:
    tape = Tape()
    source = tape.c_function("objective", symbolic(tape, tape.variables(n)))
    return Compiled(compile_library("#include <math.h>\n" + source, "-O0"))


def check_translation(problem: Problem, original: Callable[[np.ndarray], float]) -> None:
    """Compares the C function with its Python original, at the start and ever further from it."""
    random = np.random.default_rng(0)
    for distance in (0, *np.logspace(-2, 0.5, CHECKED_POINTS - 1)):
        shift = distance * np.maximum(abs(problem.start), 0.1) * random.normal(size=problem.n)
        x = np.clip(problem.start + shift, problem.lower, problem.upper)
        with np.errstate(all="ignore"):
            expected = original(x)
        np.testing.assert_allclose(
            problem.objective(x), expected, CHECK_TOLERANCE, 1e-14, err_msg=problem.name
        )
