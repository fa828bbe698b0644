"""SciPy's robust losses, as residuals whose squares add up to the loss.

With z = (r / f_scale)**2, a residual r becomes f_scale * sqrt(rho(z)), with the sign of r.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike

from ._library import Array
from ._numbers import floats, number, show

LossLike = Union[str, Callable[[Array], ArrayLike]]

EPSILON = float(np.finfo(float).eps)
ROUNDING = 8 * EPSILON  # of a few operations on numbers near 1
PIECE = 2**14  # residuals, whose intermediate results then take no memory to speak of


class Rho(NamedTuple):
    """Functions of z."""

    rise: Callable[[Array], Any]  # rho(z) - rho(0)
    slope: Callable[[Array], Any]  # rho'
    curvature: Callable[[Array], Any]  # rho' + 2 z rho'', the cost's second derivative by r
    floor: Callable[[Array], Any] = np.zeros_like  # rho(0)


_NAMED = {
    "huber": Rho(
        lambda z: np.where(z <= 1, z, 2 * np.sqrt(z) - 1),
        lambda z: np.maximum(z, 1) ** -0.5,
        lambda z: 1.0 * (z <= 1),
    ),
    "soft_l1": Rho(
        lambda z: 2 * z / (np.sqrt(1 + z) + 1), lambda z: (1 + z) ** -0.5, lambda z: (1 + z) ** -1.5
    ),
    "cauchy": Rho(np.log1p, lambda z: 1 / (1 + z), lambda z: (1 - z) / (1 + z) ** 2),
    "arctan": Rho(np.arctan, lambda z: 1 / (1 + z**2), lambda z: (1 - 3 * z**2) / (1 + z**2) ** 2),
}


def _from_function(loss: Callable[[Array], ArrayLike]) -> Rho:
    def table(z: Array) -> Array:
        rows = np.array(floats("the value of loss", loss(z)))
        if rows.shape != (3, z.size):
            raise ValueError(f"loss must return the shape {3, z.size}, not {rows.shape}")
        return rows

    def floor(z: Array) -> Any:
        return table(np.zeros_like(z))[0]

    def rise(z: Array) -> Any:
        """Near 0 a formula such as sqrt(1 + z) - 1 loses the digits that its series keeps."""
        (value, slope, bend), lowest = table(z), floor(z)
        direct, series = value - lowest, z * (slope - z * bend / 2)
        rounding = ROUNDING * (1 + np.abs(lowest))
        if np.any(direct < -rounding) or not np.isfinite(lowest).all():
            raise ValueError("loss must be finite at 0, and nowhere lower than there")
        return np.maximum(np.where(np.abs(direct - series) <= rounding, series, direct), 0)

    def curvature(z: Array) -> Any:
        _, slope, bend = table(z)
        return slope + 2 * z * bend

    return Rho(rise, lambda z: table(z)[1], curvature, floor)


class Loss(NamedTuple):
    rho: Rho
    scale: float
    piece: int  # how many residuals rho is given at once

    def transform(self, residuals: Array) -> Array:
        return self._in_pieces(self._transform, residuals)

    def row_factors(self, residuals: Array) -> Array:
        """From the transformed residuals' Jacobian to SciPy's, whose square is a Hessian."""
        return self._in_pieces(self._row_factors, residuals)

    def least_cost(self, count: int) -> float:
        """Of `count` residuals that are all 0."""
        with np.errstate(all="ignore"):
            return self.scale**2 * float(self.rho.floor(np.zeros(count)).sum()) / 2

    def _in_pieces(self, function: Callable[[Array], Any], residuals: Array) -> Array:
        result = np.empty(len(residuals))
        with np.errstate(all="ignore"):
            for first in range(0, len(residuals), self.piece):
                result[first:][: self.piece] = function(residuals[first:][: self.piece])
        return result

    def _transform(self, residuals: Array) -> Any:
        roots = self.scale * np.sqrt(self.rho.rise((residuals / self.scale) ** 2))
        return np.where(np.isfinite(residuals), np.copysign(roots, residuals), math.nan)

    def _row_factors(self, residuals: Array) -> Any:
        z = (residuals / self.scale) ** 2
        rise, slope, curvature = self.rho.rise(z), self.rho.slope(z), self.rho.curvature(z)
        derivative = np.where(rise > 0, slope * np.sqrt(z / rise), np.sqrt(slope))
        # Where the loss is flat, the division would only magnify rounding errors.
        outlier = np.fmin(math.sqrt(EPSILON) / derivative, 1)
        return np.where(curvature > EPSILON, np.sqrt(curvature) / derivative, outlier)


def make_loss(loss: LossLike, f_scale: float) -> Loss | None:
    """None for plain least squares."""
    if not callable(loss) and loss not in ("linear", *_NAMED):
        names = ", ".join(map(repr, ("linear", *_NAMED)))
        raise ValueError(f"loss must be {names} or a function, not {show(loss)}")
    if loss == "linear":
        return None
    scale = number("f_scale", f_scale)
    if not 0 < scale < math.inf:
        raise ValueError(f"f_scale must be positive and finite, not {scale}")
    if callable(loss):  # which may treat each residual in its own way, so it is given them all
        return Loss(_from_function(loss), scale, sys.maxsize)
    return Loss(_NAMED[loss], scale, PIECE)
