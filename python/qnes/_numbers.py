"""From what callers pass and their functions return to floats, or to a short error."""

from __future__ import annotations

import math
import reprlib
import sys
from contextlib import suppress
from typing import Any

import numpy as np

from ._library import Array


def show(value: Any) -> str:
    """For a message, whatever its size."""
    shape = getattr(value, "shape", ())
    return f"an array of shape {shape}" if shape else reprlib.repr(value)


def _unmasked(value: Any) -> Any:
    """NumPy would give the numbers that a mask hides."""
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        return np.where(np.ma.getmaskarray(value), math.nan, np.ma.getdata(value))
    if isinstance(value, (list, tuple)) and not set(map(type, value)) <= {float, np.float64}:
        return [_unmasked(each) for each in value]
    return value


def floats(name: str, value: Any, what: str = "real numbers", *, text: bool = True) -> Array:
    """A masked number or pandas.NA gives NaN. May share the memory of `value`.

    With `text`, it takes what NumPy takes for a float: "1.5", and None for NaN.
    """
    with suppress(TypeError, ValueError, OverflowError):
        array = np.asarray(_unmasked(value))
        if array.dtype.kind == "O":
            missing = getattr(sys.modules.get("pandas"), "NA", math.nan)
            items = [math.nan if each is missing else each for each in array.flat]
            if text or not any(each is None or isinstance(each, str) for each in items):
                return np.array(items, dtype=np.float64).reshape(array.shape)
        elif array.dtype.kind in ("fiubUS" if text else "fiub"):
            return array.astype(np.float64, copy=False)
    is_complex = getattr(getattr(value, "dtype", None), "kind", None) == "c"
    raise TypeError(f"{name} must be {what}, not {'complex' if is_complex else show(value)}")


def number(name: str, value: Any) -> float:
    array = floats(name, value, "one real number")
    if array.size != 1:
        raise TypeError(f"{name} must be one real number, not {show(value)}")
    return float(array.item())


def whole_number(name: str, value: Any, least: int) -> int:
    """Takes 1e4 as well as 10000."""
    with suppress(TypeError, ValueError):
        if least <= value < 2**64 and value % 1 == 0:
            return int(value)
    raise ValueError(f"{name} must be a whole number from {least} to 2**64 - 1, not {show(value)}")


def vector(name: str, value: Any, n: int) -> Array:
    array = floats(name, value)
    if array.shape not in ((), (1,), (n,)):
        raise ValueError(f"{name} must have 1 or {n} entries, not the shape {array.shape}")
    return np.full(n, array)


def objective_value(value: Any) -> float:
    if isinstance(value, float):
        return float(value)
    array = floats("the objective's value", value, "one real number", text=False)
    if array.size != 1:
        raise TypeError(
            f"the objective's value must be one real number, not {show(value)}. "
            "To minimise the sum of the squares of a vector, use qnes.least_squares"
        )
    return float(array.item())


def residual_vector(value: Any, count: int | None = None) -> Array:
    """If their `count` is known, one number that is not finite may stand for them all."""
    array = np.atleast_1d(floats("the residuals", value, text=False))
    if array.ndim > 1 or array.size == 0:
        raise ValueError(
            f"the residuals must be a vector with at least one entry, not of shape {array.shape}"
        )
    if array.size == 1 and not math.isfinite(array[0]):
        if count is None:
            raise ValueError(
                f"the residuals at x0 are one {array[0]}, which does not tell their number: "
                "start elsewhere, or return a NaN for each"
            )
        return np.full(count, math.nan)
    if count not in (None, array.size):
        raise ValueError(f"the number of residuals has changed from {count} to {array.size}")
    return array


def _has_flag(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return any(map(_has_flag, value))
    return isinstance(value, bool) or getattr(getattr(value, "dtype", None), "kind", None) == "b"


def constraint_values(name: str, value: Any, example: str) -> Array:
    """`example` is how the caller would write x[0] <= 1."""
    if _has_flag(value):
        raise TypeError(
            f"{name} must be real numbers, not True or False, so that the search can tell how "
            f"far a point is from the limit. For x[0] <= 1, write {example}"
        )
    return floats(name, value, text=False)
