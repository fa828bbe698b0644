"""The results of fits, which print as a table of values and errors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

STRONG_CORRELATION = 0.9  # from here on, knowing one parameter more than halves the other's error
MOST_CORRELATIONS = 10  # that are listed
MOST_DIGITS = 10  # of a value: more than a run locates


def _with_error(value: float, error: float) -> tuple[str, str]:
    """The error has two digits, and the value goes as far."""
    if not (0 < error < math.inf and value != 0):
        return f"{value:.6g}", f"{error:.2g}"
    error = float(f"{error:.2g}")
    digits = 2 + math.floor(math.log10(abs(value))) - math.floor(math.log10(error))
    return _to_digits(value, min(max(digits, 2), MOST_DIGITS)), _to_digits(error, 2)


def _to_digits(value: float, digits: int) -> str:
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.0f}" if 10 ** (digits - 1) <= abs(rounded) < 1e6 else f"{value:#.{digits}g}"


def _parameters(fit: FitResult) -> Iterator[str]:
    rows = [(name, *_with_error(*pair)) for name, *pair in zip(fit.names, fit.x, fit.stderr)]
    widths = [max(map(len, column)) for column in zip(*rows)]
    for (name, value, error), side, stderr in zip(rows, fit.active_mask, fit.stderr):
        note = "" if not side else "on a bound" if stderr else "fixed"
        line = f"  {name:{widths[0]}} = {value:>{widths[1]}} +/- {error:{widths[2]}}  {note}"
        yield line.rstrip()


def _correlations(fit: FitResult) -> Iterator[str]:
    with np.errstate(all="ignore"):
        matrix = np.triu(fit.pcov / np.outer(fit.stderr, fit.stderr), 1)
    pairs = np.argwhere(np.abs(matrix) >= STRONG_CORRELATION).tolist()
    pairs.sort(key=lambda pair: -abs(matrix[pair[0], pair[1]]))
    if pairs:
        yield "strong correlations:"
    for first, second in pairs[:MOST_CORRELATIONS]:
        yield f"  {matrix[first, second]:+.3f}  {fit.names[first]}, {fit.names[second]}"
    if len(pairs) > MOST_CORRELATIONS:
        yield f"  and {len(pairs) - MOST_CORRELATIONS} more"


class FitResult(OptimizeResult):  # type: ignore[misc]
    """The result of SciPy's least_squares, and more. `repr` shows all of its fields."""

    def __str__(self) -> str:
        lines = [
            f"{self.message}, after {self.nfev} evaluations",
            f"cost {self.cost:.6g}, from {len(self.fun)} residuals",
            *_parameters(self),
            *_correlations(self),
            *filter(None, [self.pcov_message]),
        ]
        return "\n".join(lines)


class CurveFit(tuple[Any, ...]):
    """The tuple that SciPy's curve_fit returns. It prints and plots as its `result` does."""

    result: FitResult

    def __str__(self) -> str:
        return str(self.result)
