"""`least_squares`, which takes the place of SciPy's."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeWarning

from ._caller import warn
from ._fit import UNDETERMINED, Fit, Problem
from ._loss import LossLike, make_loss
from ._numbers import residual_vector, vector
from ._objective import Objective, bind, unpacked
from ._settings import start_of
from ._solve import solve
from ._summary import FitResult
from ._workers import Workers

FitBounds = Union[Bounds, tuple[ArrayLike, ArrayLike], None]

# SciPy's default for all three tolerances is 1e-8. With that ftol, many of NIST's fits would stop
# short of 6 digits, to save a few percent of the evaluations.
FTOL, XTOL, GTOL = 1e-10, 1e-8, 1e-8

# The arguments of SciPy's least_squares and leastsq that have no meaning here, each with the values
# that ask for nothing and so get no warning.
_IGNORED: dict[str, tuple[object, ...]] = {
    "jac": ("2-point",),
    "method": ("trf",),
    "gtol": (GTOL, 0),
    "x_scale": ("jac", 1),
    "diff_step": (),
    "tr_solver": (),
    "tr_options": (),
    "jac_sparsity": (),
    "col_deriv": (False,),
    "epsfcn": (),
    "factor": (100,),
    "diag": (),
}


def box_of(bounds: FitBounds, n: int) -> Bounds:
    try:
        if isinstance(bounds, Bounds):
            bounds = bounds.lb, bounds.ub
        lower, upper = (-np.inf, np.inf) if bounds is None else bounds
    except (TypeError, ValueError):
        raise ValueError("bounds must be a Bounds, or one pair (lower, upper)") from None
    sides = [vector("each side of bounds", side, n) for side in (lower, upper)]
    if np.isnan(sides).any():
        raise ValueError("bounds must be numbers, with -np.inf or np.inf for none")
    return Bounds(*sides)


def _drop_ignored(options: dict[str, Any]) -> None:
    given = {name: options.pop(name, None) for name in _IGNORED}
    names = [
        name
        for name, value in given.items()
        if value is not None and not (np.isscalar(value) and value in _IGNORED[name])
    ]
    if names:
        warn(f"QN-ES does not use {', '.join(names)}", RuntimeWarning)


def _rename(options: dict[str, Any]) -> None:
    """Where SciPy's name and ours are both given, ours holds."""
    for name, default in ("ftol", FTOL), ("xtol", XTOL):
        tolerance = options.pop(name, default)
        if options.get(f"{name}_rel") is None:
            options[f"{name}_rel"] = 0 if tolerance is None else tolerance
    for name in ("max_nfev", "maxfev"):
        limit = options.pop(name, None)
        if options.get("maxeval") is None:
            options["maxeval"] = limit


def fit(
    problem: Problem,
    objective: Objective,
    start: ArrayLike,
    count: int | None,
    /,
    *,
    loss: LossLike = "linear",
    f_scale: float = 1.0,
    verbose: int = 0,
    disp: bool = False,
    **options: Any,
) -> FitResult:
    """What `least_squares` and `curve_fit` share. `count` is that of the residuals, if known."""
    kind = partial(Fit, problem, make_loss(loss, f_scale))
    _drop_ignored(options)
    _rename(options)
    residuals = count or (lambda value: residual_vector(problem.misfit(value)).size)
    result: FitResult = solve(kind, objective, start, residuals, **options)
    if verbose or disp:
        print(result)
    return result


def least_squares(
    fun: Callable[..., ArrayLike],
    x0: ArrayLike,
    jac: object = "2-point",
    bounds: FitBounds = (-np.inf, np.inf),
    method: str = "trf",
    ftol: float | None = FTOL,
    xtol: float | None = XTOL,
    gtol: float | None = GTOL,
    x_scale: object = None,
    loss: LossLike = "linear",
    f_scale: float = 1.0,
    diff_step: object = None,
    tr_solver: object = None,
    tr_options: object = None,
    jac_sparsity: object = None,
    max_nfev: float | None = None,
    verbose: int = 0,
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
    callback: Callable[..., object] | None = None,
    workers: Workers = None,
    **options: Any,
) -> FitResult:
    """Minimises half the sum of the squares, or a robust `loss`, of `fun(x, *args, **kwargs)`.

    The arguments and the result are those of scipy.optimize.least_squares. But `nfev` and
    `max_nfev` count every call, and jac, method, gtol, x_scale, diff_step, tr_solver, tr_options
    and jac_sparsity are ignored. The `options` are the keywords of `minimize`, such as constraints,
    journal and maxtime.

    The result also has `pcov` and `stderr`, and prints as a table of values and errors.
    docs/least-squares.md is the full reference.
    """
    if np.iscomplexobj(x0):  # SciPy's class of error
        raise ValueError("x0 must be real numbers, not complex")
    start = start_of(x0)
    objective = bind(partial(fun, **kwargs) if kwargs and callable(fun) else fun, unpacked(args))
    options.update(jac=jac, method=method, gtol=gtol, x_scale=x_scale, diff_step=diff_step)
    options.update(tr_solver=tr_solver, tr_options=tr_options or None, jac_sparsity=jac_sparsity)
    options.update(ftol=ftol, xtol=xtol, max_nfev=max_nfev, callback=callback, workers=workers)
    options.update(bounds=box_of(bounds, start.size), loss=loss, f_scale=f_scale, verbose=verbose)
    problem = Problem([f"x[{index}]" for index in range(start.size)])
    result = fit(problem, objective, start, None, **options)
    # Who solves as many equations as unknowns, or stops a run early, expects no errors.
    if UNDETERMINED in result.pcov_message:
        warn(result.pcov_message, OptimizeWarning)
    return result
