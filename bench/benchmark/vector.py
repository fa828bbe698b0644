"""Functions with several values, translated into C."""

import ctypes
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .tracing import Tape, c_operand
from .workspace import compile_library

Vector = Callable[[np.ndarray], np.ndarray]
CHECK_TOLERANCE = 1e-9  # sums may be taken in another order than numpy's


@cache
def load(library: Path) -> Any:
    prototype = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
    return prototype(("values", ctypes.CDLL(str(library))))


@dataclass(frozen=True)
class CompiledVector:
    library: Path  # has `void values(const double *x, double *values)`
    size: int

    def __call__(self, x: np.ndarray) -> np.ndarray:
        point, values = np.ascontiguousarray(x, dtype=float), np.empty(self.size)
        load(self.library)(point.ctypes.data, values.ctypes.data)
        return values


def translate(tape: Tape, values: Sequence[Any]) -> CompiledVector:
    lines = [f"double {term.name} = {expression};" for expression, term in tape.terms.items()]
    lines += [f"values[{i}] = {c_operand(value)};" for i, value in enumerate(values)]
    head = "#include <math.h>\nvoid values(const double *x, double *values) {"
    return CompiledVector(compile_library("\n".join([head, *lines, "}\n"]), "-O0"), len(values))


def check_translation(
    compiled: Vector, original: Callable[[np.ndarray], Any], problem: Any
) -> None:
    """Compares the C function with its Python original, at the problem's start and near it."""
    shift = 0.1 * problem.step * np.random.default_rng(0).normal(size=problem.n)
    for x in problem.start, np.clip(problem.start + shift, problem.lower, problem.upper):
        with np.errstate(all="ignore"):
            expected = np.array(original(x), dtype=float)
        np.testing.assert_allclose(
            compiled(x), expected, CHECK_TOLERANCE, CHECK_TOLERANCE, err_msg=problem.name
        )
