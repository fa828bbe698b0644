"""The observations of `curve_fit`: their checks, their gaps and their weights."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import LinAlgError, cholesky, solve_triangular

from ._library import Array
from ._numbers import floats, show


def _sigma_for(sigma: ArrayLike | None, y: Array) -> Array:
    """A deviation for each observation, or their covariance matrix."""
    array = floats("sigma", 1.0 if sigma is None else sigma)
    if array.size == 1 or array.shape in (y.shape, (y.size,)):
        return np.broadcast_to(array.ravel(), y.size)
    if array.shape != (y.size, y.size):
        raise ValueError(f"sigma has the shape {array.shape}, but ydata has {y.shape}")
    return array


def _root_of(sigma: Array) -> Array:
    """The deviations, or the covariance's lower Cholesky factor."""
    if sigma.ndim == 1:
        if not np.all(np.abs(sigma) > 0):
            raise ValueError(f"sigma[{np.argmin(np.abs(sigma) > 0)}] must not be 0 or NaN")
        return sigma
    try:
        return np.asarray(cholesky(sigma, lower=True))
    except (LinAlgError, ValueError):
        raise ValueError("sigma must be finite and positive definite") from None


def _refuse(is_wrong: NDArray[np.bool_], name: str, what: str) -> None:
    if is_wrong.any():
        place = ", ".join(map(str, np.argwhere(np.atleast_1d(is_wrong))[0]))
        raise ValueError(
            f"The input contains {what} values, first at {name}[{place}]. "
            "nan_policy='omit' leaves out the observations with a NaN"
        )


def _without_gaps(x: Any, y: Array, sigma: Array) -> tuple[Any, Array, Array]:
    """Observations run along the last axis of an array, and down a table of pandas."""
    is_table = hasattr(x, "iloc")
    if is_table or isinstance(x, np.ndarray):
        gaps = np.asarray(x.isna()).T if is_table else np.isnan(x)
    else:
        gaps = np.zeros(y.shape, dtype=bool)
    if not gaps.any() and not np.isnan(y).any():
        return x, y, sigma
    if y.ndim != 1 or np.ndim(x) == 0 or gaps.shape[-1:] != y.shape:
        raise ValueError(
            "to omit observations, ydata must be a vector and xdata as long, "
            f"not {show(y)} and {show(x)}"
        )
    keep = ~(gaps.reshape(-1, y.size).any(axis=0) | np.isnan(y))
    return x[keep] if is_table else x[..., keep], y[keep], sigma[np.ix_(*[keep] * sigma.ndim)]


class Data:
    def __init__(
        self,
        xdata: Any,
        ydata: ArrayLike,
        sigma: ArrayLike | None,
        check_finite: bool | None,
        nan_policy: str | None,
    ) -> None:
        if nan_policy == "propagate":
            raise ValueError("`nan_policy='propagate'` is not supported by this function.")
        if nan_policy not in (None, "raise", "omit"):
            raise ValueError("nan_policy must be one of {None, 'raise', 'omit'}")
        x = floats("xdata", xdata) if isinstance(xdata, (list, tuple, np.ndarray)) else xdata
        y = floats("ydata", ydata)
        for name, array in ("xdata", x), ("ydata", y):
            if not isinstance(array, np.ndarray):  # any object is handed on to the model
                continue
            if check_finite or (check_finite is None and nan_policy is None):
                _refuse(~np.isfinite(array), name, "nan or inf")
            if nan_policy == "raise":
                _refuse(np.isnan(array), name, "nan")
        self.x, self.y, spread = x, y, _sigma_for(sigma, y)
        if nan_policy == "omit":
            self.x, self.y, spread = _without_gaps(x, y, spread)
        if self.y.size == 0:
            raise ValueError("ydata must not be empty" + (", or all omitted" if y.size else ""))
        self._root = _root_of(spread)
        deviations = np.abs(spread) if spread.ndim == 1 else np.sqrt(np.diag(spread))
        self.deviations = None if sigma is None else deviations

    def residuals(self, prediction: Any) -> Array:
        """Independent, and in units of sigma. One number, on either side, stands for all."""
        values = floats("the value of f", prediction, text=False)
        if values.shape != self.y.shape and 1 not in (values.size, self.y.size):
            of_x = f", and xdata {self.x.shape}" if hasattr(self.x, "shape") else ""
            raise ValueError(f"f gave the shape {values.shape}, but ydata has {self.y.shape}{of_x}")
        with np.errstate(all="ignore"):
            errors = values.ravel() - self.y.ravel()
            if self._root.ndim == 1:
                return errors / self._root
        return np.asarray(solve_triangular(self._root, errors, lower=True, check_finite=False))

    def prediction(self, residuals: Array) -> Array:
        """The inverse of `residuals`, which spares a call of the model."""
        with np.errstate(all="ignore"):
            errors = self._root * residuals if self._root.ndim == 1 else self._root @ residuals
            return self.y + (errors.reshape(self.y.shape) if self.y.size > 1 else errors)
