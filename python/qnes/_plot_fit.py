"""A fit as a picture: the data, the model and the residuals."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._library import Array
from ._summary import FitResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MANY_POINTS = 1000  # more get small dots, in a bitmap, and no error bars


def _abscissa(fit: FitResult) -> tuple[Any, str]:
    """xdata if that is one number or date for each observation, and otherwise their index."""
    given = fit.get("xdata")
    if hasattr(given, "shape"):
        x = np.squeeze(np.asarray(given))
        if x.shape == fit.fun.shape and x.dtype.kind in "fiuM":
            return x, str(getattr(given, "name", None) or "xdata")
    return np.arange(len(fit.fun)), "observation"


def _draw_dots(axes: Axes, x: Any, y: Array, label: str) -> None:
    many = len(y) > MANY_POINTS
    axes.plot(x, y, ".", color="C0", ms=1 if many else 6, rasterized=many, label=label)


def _draw_curve(axes: Axes, fit: FitResult, x: Any) -> None:
    """Joins the model's values at the data, as each further point would cost an evaluation."""
    observed, order = np.broadcast_to(fit.ydata.ravel(), len(x)), np.argsort(x, kind="stable")
    _draw_dots(axes, x, observed, "data")
    axes.plot(x[order], fit.yfit.ravel()[order], color="C1", label="fit")
    if fit.sigma is not None and len(x) <= MANY_POINTS:
        spread = np.where(np.isfinite(fit.sigma), fit.sigma, np.nan)
        axes.vlines(x, observed - spread, observed + spread, color="C0", lw=0.8)
    axes.set_ylabel("ydata")
    axes.legend()


def draw_fit(figure: Figure, fit: FitResult) -> None:
    """Only the residuals, if there are no data, as for `least_squares`."""
    x, name = _abscissa(fit)
    if "yfit" in fit:
        curve, residuals = figure.subplots(2, sharex=True, height_ratios=(5, 2))
        _draw_curve(curve, fit, x)
        label = "fit − data" if fit.sigma is None else "(fit − data) / sigma"
    else:
        residuals, label = figure.subplots(), "residual"
    _draw_dots(residuals, x, fit.fun, label)
    residuals.axhline(0, color="C1")
    residuals.set(xlabel=name, ylabel=label)
