"""What `minimize` does because SciPy's own methods do it."""

from __future__ import annotations

from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeWarning

from ._caller import warn
from ._numbers import floats
from ._settings import BoundsLike, Options, move_inside, start_of

# Our name for each option of SciPy's methods. Where both are given, ours holds.
_SYNONYMS = {
    "maxfev": "maxeval",
    "maxfun": "maxeval",  # L-BFGS-B, TNC
    "xatol": "xtol_abs",  # Nelder-Mead
    "fatol": "ftol_abs",
    "rhobeg": "step",  # COBYLA
    "initial_tr_radius": "step",  # COBYQA
    "final_tr_radius": "xtol_abs",
    "catol": "constraint_tol",  # COBYLA
    "feasibility_tol": "constraint_tol",  # COBYQA
    "f_target": "stopval",
}

# Relative, as for Powell. Beside xtol_rel and xtol_abs, a direct call has to say which it means.
_AMBIGUOUS = {"xtol": "xtol_rel", "ftol": "ftol_rel"}

_X_TOLERANCES = {"xatol", "xtol", "final_tr_radius"}
_F_TOLERANCES = {"fatol", "ftol"}

# scipy.optimize.minimize hands all three to a method, if only as None.
_DERIVATIVES = ("jac", "hess", "hessp")


class SciPyOptions(Options, total=False):
    """Adds what scipy.optimize.minimize passes to a method, and the options of its own methods."""

    jac: object
    hess: object
    hessp: object
    tol: float | None
    maxfev: float | None
    maxfun: float | None
    xatol: float | None
    fatol: float | None
    rhobeg: float | None
    initial_tr_radius: float | None
    final_tr_radius: float | None
    catol: float | None
    feasibility_tol: float | None
    f_target: float | None
    initial_simplex: ArrayLike | None


def _drop_derivatives(options: dict[str, Any], fun: object, from_scipy: bool) -> None:
    """Libraries pass them to every method. They cost nothing, unless `fun` computes them too."""
    for name in _DERIVATIVES:
        derivative = options.pop(name, None)
        if derivative and (not from_scipy or getattr(derivative, "__self__", None) is fun):
            warn(f"QN-ES does not use {name}", RuntimeWarning)


def _rename(options: dict[str, Any], synonyms: dict[str, str]) -> None:
    given = {name: options.pop(name, None) for name in (*synonyms, "tol")}
    given = {name: value for name, value in given.items() if value is not None}
    if _X_TOLERANCES & given.keys():
        given["tol"] = 0  # which takes the place of our default, too
    if _F_TOLERANCES & given.keys():
        options.setdefault("both_tolerances", bool({"tol", *_X_TOLERANCES} & given.keys()))
        given.setdefault("tol", 0)
    for theirs, value in given.items():
        ours = synonyms.get(theirs, "xtol_rel")
        if options.get(ours) is None:
            options[ours] = value


def _start_of_simplex(options: dict[str, Any], x0: ArrayLike) -> ArrayLike:
    """As for Nelder-Mead, a simplex replaces x0. Its extent gives the first steps."""
    given = options.pop("initial_simplex", None)
    if given is None:
        return x0
    simplex, n = floats("initial_simplex", given), start_of(x0).size
    if simplex.shape != (n + 1, n):
        raise ValueError(f"initial_simplex must have the shape {n + 1, n}, not {simplex.shape}")
    if options.get("step") is None:
        options["step"] = np.abs(simplex - simplex[0]).max(axis=0)
    return np.asarray(simplex[0])


def _drop_unknown(options: dict[str, Any]) -> None:
    unknown = [name for name in options if name not in Options.__annotations__]
    if unknown:
        warn(f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning)
    for name in unknown:
        del options[name]


def _start_inside(x0: ArrayLike, bounds: BoundsLike) -> ArrayLike:
    start, was_outside = move_inside(x0, bounds)
    if was_outside:
        warn("x0 is not within the bounds, and was moved onto them", OptimizeWarning)
    return start


def translate(
    fun: object, x0: ArrayLike, bounds: BoundsLike, given: SciPyOptions
) -> tuple[ArrayLike, Options]:
    """The start and our options. SciPy's callers get a warning where a direct call is refused."""
    options: dict[str, Any] = dict(given)
    from_scipy = all(name in options for name in _DERIVATIVES)
    _drop_derivatives(options, fun, from_scipy)
    _rename(options, {**_SYNONYMS, **_AMBIGUOUS} if from_scipy else _SYNONYMS)
    x0 = _start_of_simplex(options, x0)
    if from_scipy:
        _drop_unknown(options)
        x0 = _start_inside(x0, bounds)
    return x0, cast(Options, options)
