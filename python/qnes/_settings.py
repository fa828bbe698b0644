"""From a caller's keywords to qnes_settings. The engine judges the values; this, their shapes."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Iterable
from typing import Any, Literal, Optional, TypedDict, Union

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from ._library import VARIANTS, Array, Settings, copy_from, to_c
from ._numbers import floats, number, show, vector, whole_number

BoundsLike = Union[Bounds, Iterable[Iterable[Optional[float]]], None]

# About the square root of the machine's precision, to which a smooth minimum can be located.
DEFAULT_XTOL_REL = 1e-8


class Options(TypedDict, total=False):
    """The keywords that `minimize` and `Optimizer` share. None means the default."""

    step: ArrayLike | None
    stopval: float | None
    ftol_rel: float | None
    ftol_abs: float | None
    xtol_rel: float | None
    xtol_abs: ArrayLike | None
    both_tolerances: bool | None
    x_weights: ArrayLike | None
    constraint_tol: ArrayLike | None
    maxeval: float | None
    seed: int | None
    population: int | None
    concurrency: int | None
    variant: Literal["default", "paper", "hees"] | None
    restarts: bool | None
    refine_hessian: bool | None


def start_of(x0: ArrayLike, name: str = "x0") -> Array:
    start = np.array(floats(name, x0), ndmin=1)
    if start.ndim != 1 or start.size == 0:
        raise ValueError(
            f"{name} must be a vector with at least one entry, not of shape {start.shape}"
        )
    return start


def _split_bounds(bounds: BoundsLike, n: int) -> tuple[Array, Array] | tuple[None, None]:
    if bounds is None:
        return None, None
    if isinstance(bounds, Bounds):
        return vector("lb of bounds", bounds.lb, n), vector("ub of bounds", bounds.ub, n)
    try:
        pairs = [(lower, upper) for lower, upper in bounds]
    except (TypeError, ValueError):
        raise ValueError("bounds must be a Bounds, or a (lower, upper) for each variable") from None
    lower = [-math.inf if each is None else number("each of bounds", each) for each, _ in pairs]
    upper = [math.inf if each is None else number("each of bounds", each) for _, each in pairs]
    return vector("bounds", lower, n), vector("bounds", upper, n)


def move_inside(x0: ArrayLike, bounds: BoundsLike) -> tuple[Array, bool]:
    """The point of the box nearest to x0, and whether it is another."""
    start = start_of(x0)
    lower, upper = _split_bounds(bounds, start.size)
    if lower is None or upper is None:
        return start, False
    outside = ((start < lower) | (start > upper)) & (lower <= upper)
    return np.where(outside, np.clip(start, lower, upper), start), bool(outside.any())


def bounds_of(settings: Settings) -> tuple[Array, Array]:
    if not settings.lower:
        return np.full(settings.n, -np.inf), np.full(settings.n, np.inf)
    return copy_from(settings.lower, settings.n), copy_from(settings.upper, settings.n)


def _variant(name: str) -> int:
    if name not in VARIANTS:
        raise ValueError(f"variant must be one of {VARIANTS}, not {show(name)}")
    return VARIANTS.index(name)


def _apply(settings: Settings, name: str, value: Any) -> None:
    if name in ("start", "step", "lower", "upper", "xtol_abs", "x_weights"):
        setattr(settings, name, to_c(vector(name, value, settings.n)))
    elif name == "constraint_tol":
        count = settings.inequalities + settings.equalities
        settings.constraint_tol = to_c(vector(name, value, count))
    elif name == "maxeval":
        is_endless = number(name, value) == math.inf
        settings.maxeval = 0 if is_endless else whole_number(name, value, least=0)
    elif name in ("seed", "population"):
        setattr(settings, name, whole_number(name, value, least=0))
    elif name == "concurrency":
        settings.workers = whole_number(name, value, least=1)
    elif name == "variant":
        settings.variant = _variant(value)
    elif name in ("both_tolerances", "restarts", "refine_hessian"):
        setattr(settings, name, bool(value))
    else:
        setattr(settings, name, number(name, value))


def make_settings(x0: ArrayLike, bounds: BoundsLike, options: Options, **counts: int) -> Settings:
    """The `counts` are those of inequalities, equalities and residuals."""
    known = Options.__annotations__
    for name in options:
        if name not in known:
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(known)}")
    start = start_of(x0)
    lower, upper = _split_bounds(bounds, start.size)
    settings = Settings(
        size=ctypes.sizeof(Settings),
        n=start.size,
        stopval=-math.inf,
        xtol_rel=DEFAULT_XTOL_REL,
        **{name: whole_number(name, count, least=0) for name, count in counts.items()},
    )
    for name, value in {"start": start, "lower": lower, "upper": upper, **options}.items():
        if value is not None:
            _apply(settings, name, value)
    return settings
