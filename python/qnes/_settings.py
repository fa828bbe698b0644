"""From a caller's keywords to qnes_settings. The engine judges the values; this, their shapes."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Literal, Optional, TypedDict, Union

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from ._library import VARIANTS, Array, Settings, to_c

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


def _whole_number(name: str, value: Any, least: int) -> int:
    """Takes 1e4 as well as 10000."""
    with suppress(TypeError):
        if least <= value < 2**64 and value % 1 == 0:
            return int(value)
    raise ValueError(f"{name} must be a whole number from {least} to 2**64 - 1, not {value!r}")


def vector(name: str, value: ArrayLike, n: int) -> Array:
    array = np.asarray(value, dtype=np.float64)
    if array.shape not in ((), (1,), (n,)):
        raise ValueError(f"{name} must have 1 or {n} entries, not the shape {array.shape}")
    return np.full(n, array)


def start_of(x0: ArrayLike) -> Array:
    if np.iscomplexobj(x0):
        raise TypeError("x0 must be real")
    start = np.array(x0, dtype=np.float64, ndmin=1)
    if start.ndim != 1 or start.size == 0:
        raise ValueError(f"x0 must be a vector with at least one entry, not of shape {start.shape}")
    return start


def _split_bounds(bounds: BoundsLike) -> tuple[ArrayLike | None, ArrayLike | None]:
    if bounds is None:
        return None, None
    if isinstance(bounds, Bounds):
        return bounds.lb, bounds.ub
    try:
        pairs = [(lower, upper) for lower, upper in bounds]
    except (TypeError, ValueError):
        raise ValueError("bounds must be a Bounds, or a (lower, upper) for each variable") from None
    return (
        [-math.inf if lower is None else lower for lower, _ in pairs],
        [math.inf if upper is None else upper for _, upper in pairs],
    )


def move_inside(x0: ArrayLike, bounds: BoundsLike) -> tuple[Array, bool]:
    """The point of the box nearest to x0, and whether it is another."""
    start = start_of(x0)
    lower, upper = _split_bounds(bounds)
    if lower is None or upper is None:
        return start, False
    lower, upper = vector("lower", lower, start.size), vector("upper", upper, start.size)
    outside = ((start < lower) | (start > upper)) & (lower <= upper)
    return np.where(outside, np.clip(start, lower, upper), start), bool(outside.any())


def _variant(name: str) -> int:
    if name not in VARIANTS:
        raise ValueError(f"variant must be one of {VARIANTS}, not {name!r}")
    return VARIANTS.index(name)


def _apply(settings: Settings, name: str, value: Any) -> None:
    if name in ("start", "step", "lower", "upper", "xtol_abs", "x_weights"):
        setattr(settings, name, to_c(vector(name, value, settings.n)))
    elif name == "constraint_tol":
        count = settings.inequalities + settings.equalities
        settings.constraint_tol = to_c(vector(name, value, count))
    elif name == "maxeval":
        settings.maxeval = 0 if value == math.inf else _whole_number(name, value, least=0)
    elif name in ("seed", "population"):
        setattr(settings, name, _whole_number(name, value, least=0))
    elif name == "concurrency":
        settings.workers = _whole_number(name, value, least=1)
    elif name == "variant":
        settings.variant = _variant(value)
    elif name in ("both_tolerances", "restarts", "refine_hessian"):
        setattr(settings, name, bool(value))
    else:
        setattr(settings, name, float(value))


def make_settings(
    x0: ArrayLike, bounds: BoundsLike, inequalities: int, equalities: int, options: Options
) -> Settings:
    known = Options.__annotations__
    for name in options:
        if name not in known:
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(known)}")
    start = start_of(x0)
    lower, upper = _split_bounds(bounds)
    settings = Settings(
        size=ctypes.sizeof(Settings),
        n=start.size,
        stopval=-math.inf,
        xtol_rel=DEFAULT_XTOL_REL,
        inequalities=_whole_number("inequalities", inequalities, least=0),
        equalities=_whole_number("equalities", equalities, least=0),
    )
    for name, value in {"start": start, "lower": lower, "upper": upper, **options}.items():
        if value is not None:
            _apply(settings, name, value)
    return settings
