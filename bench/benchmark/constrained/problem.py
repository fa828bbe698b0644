"""A problem with constraints, as every solver receives it."""

import ctypes
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..tracing import Tape, c_operand
from ..workspace import compile_library


@dataclass(frozen=True)
class Problem:
    """Its values are the objective, the inequalities (c ≤ 0) and the equalities, in that order."""

    name: str
    library: Path  # has `void values(const double *x, double *values)`
    inequalities: int
    equalities: int
    start: np.ndarray
    step: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @property
    def n(self) -> int:
        return len(self.start)

    def values(self, x: np.ndarray) -> np.ndarray:
        point = np.ascontiguousarray(x, dtype=float)
        values = np.empty(1 + self.inequalities + self.equalities)
        load(self.library)(point.ctypes.data, values.ctypes.data)
        return values

    def violation(self, x: np.ndarray, values: np.ndarray) -> float:
        """Of the worst constraint or bound. NaN if a constraint is."""
        equalities = values[1 + self.inequalities :]
        return float(
            np.concatenate([values[1:], -equalities, self.lower - x, x - self.upper, [0]]).max()
        )


@cache
def load(library: Path) -> Any:
    prototype = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
    return prototype(("values", ctypes.CDLL(str(library))))


def translate(tape: Tape, values: Sequence[Any]) -> Path:
    lines = [f"double {term.name} = {expression};" for expression, term in tape.terms.items()]
    lines += [f"values[{i}] = {c_operand(value)};" for i, value in enumerate(values)]
    head = "#include <math.h>\nvoid values(const double *x, double *values) {"
    return compile_library("\n".join([head, *lines, "}\n"]), "-O0")


def check_translation(problem: Problem, original: Callable[[np.ndarray], Sequence[float]]) -> None:
    """Compares the C function with its Python original, at the start and near it."""
    shift = 0.1 * problem.step * np.random.default_rng(0).normal(size=problem.n)
    for x in problem.start, np.clip(problem.start + shift, problem.lower, problem.upper):
        with np.errstate(all="ignore"):
            expected = np.array(original(x), dtype=float)
        np.testing.assert_allclose(problem.values(x), expected, 1e-9, 1e-9, err_msg=problem.name)
