"""`curve_fit`, which takes the place of SciPy's."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeWarning

from ._caller import parameters_of, warn
from ._data import Data
from ._fit import Problem
from ._least_squares import FitBounds, box_of, fit
from ._library import Array
from ._numbers import show
from ._objective import bind
from ._settings import start_of
from ._summary import CurveFit


def _predict(parameters: Array, f: Callable[..., ArrayLike], xdata: Any) -> ArrayLike:
    return f(xdata, *parameters)


def _names(f: Callable[..., ArrayLike], n: int | None) -> list[str]:
    """Of the model's arguments after the first: `n` of them, or all that have a name."""
    arguments = parameters_of(f)
    names = [each.name for each in arguments if each.kind < each.VAR_POSITIONAL][1:]
    if n is None and not names:
        raise ValueError("the signature of f does not show the number of parameters: give p0")
    rest = next((each.name for each in arguments if each.kind == each.VAR_POSITIONAL), "p")
    return [*names, *(f"{rest}[{index}]" for index in range((n or 0) - len(names)))][:n]


def _default_start(box: Bounds) -> Array:
    """SciPy's: between two bounds, 1 away from a single one, and otherwise 1."""
    below, above = np.isfinite(box.lb), np.isfinite(box.ub)
    with np.errstate(invalid="ignore"):
        choices = [(box.lb + box.ub) / 2, box.lb + 1, box.ub - 1]
    return np.asarray(np.select([below & above, below, above], choices, 1.0))


def curve_fit(
    f: Callable[..., ArrayLike],
    xdata: Any,
    ydata: ArrayLike,
    p0: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    check_finite: bool | None = None,
    bounds: FitBounds = (-np.inf, np.inf),
    method: str | None = None,
    jac: object = None,
    *,
    full_output: bool = False,
    nan_policy: str | None = None,
    **options: Any,
) -> CurveFit:
    """Fits `f(xdata, *parameters)` to `ydata`, and returns `(popt, pcov)`.

    The arguments are those of scipy.optimize.curve_fit, and the `options` those of
    `qnes.least_squares`. The tuple prints as a table of values and errors, `qnes.plot` draws it,
    and its attribute `result` is that of `least_squares`.

    A run that does not converge raises RuntimeError, with the result so far as its attribute
    `qnes_result`. docs/least-squares.md is the full reference.
    """
    if not callable(f):
        raise TypeError(f"f must be callable, not {show(f)}")
    if "args" in options:
        raise ValueError("curve_fit takes no args: bind them to f with functools.partial")
    names = _names(f, None if p0 is None else start_of(p0, "p0").size)
    box = box_of(bounds, len(names))
    start = _default_start(box) if p0 is None else p0
    data = Data(xdata, ydata, sigma, check_finite, nan_policy)
    problem = Problem(names, data.residuals, bool(absolute_sigma))
    count = data.y.size if data.y.size > 1 else None
    options.update(bounds=box, method=method, jac=jac)
    result = fit(problem, bind(_predict, (f, data.x)), start, count, **options)
    result.update(xdata=data.x, ydata=data.y, sigma=data.deviations)
    result["yfit"] = data.prediction(result.fun)
    if not result.success:
        error: Any = RuntimeError(f"Optimal parameters not found: {result.message}")
        error.qnes_result = result
        raise error
    if result.pcov_message:
        warn(result.pcov_message, OptimizeWarning)
    more = {"nfev": result.nfev, "fvec": result.fun}, result.message, result.status
    answer = CurveFit((result.x, result.pcov, *(more if full_output else ())))
    answer.result = result
    return answer
