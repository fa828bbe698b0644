"""Runs as pictures."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Union

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult

from ._history import History, read_journal, violations
from ._library import Array
from ._plot_fit import draw_fit
from ._summary import CurveFit, FitResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Run = Union[OptimizeResult, CurveFit, History, str, "os.PathLike[str]"]

COLOURS = 10  # in matplotlib's default cycle; more variables than this get no legend
WIDE_RANGE = 100  # positive values that span more than this factor get a logarithmic axis
PHASE_BAND = 0.7  # the share of a phase's row that the runs divide among them

# A history does not hold the run's tolerances. So an equality is drawn as met within this share of
# its size around the start, which is the most that the engine allows unasked.
EQUALITY_SHARE = 1e-9


def _history_of(run: Run) -> History:
    if isinstance(run, (str, os.PathLike)):
        return read_journal(run)
    history = run.get("history") if isinstance(run, dict) else run
    if not isinstance(history, History):
        raise TypeError("a run must be a journal's path, a History, or a result that has one")
    return history


def _default_labels(runs: Sequence[Run]) -> list[str]:
    return [
        os.fspath(run) if isinstance(run, (str, os.PathLike)) else f"run {number}"
        for number, run in enumerate(runs, start=1)
    ]


def _infeasibility(history: History) -> Array:
    """The largest violation at each point, or 0 if all are too small to count."""
    if history.constraints is None:
        return np.zeros(len(history))
    usable = history.constraints[np.isfinite(history.maxcv)]
    sizes = np.abs(usable[: 2 * history.x.shape[1] + 1]).max(axis=0, initial=0)
    sizes[: len(sizes) - history.equalities] = 0
    met = violations(history.constraints, history.equalities) <= EQUALITY_SHARE * sizes
    return np.where(met.all(axis=1), 0, history.maxcv)


def _best_so_far(history: History) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The counts of evaluations at which the best changed, and the last; and the best rows."""
    losses, infeasibility = (
        -history.fun if history.maximize else history.fun,
        _infeasibility(history),
    )
    ranks = np.argsort(np.lexsort((losses, infeasibility)))
    ranks = np.where(np.isfinite(losses) & np.isfinite(infeasibility), ranks, np.inf)
    records = np.minimum.accumulate(np.append(np.inf, ranks))
    rows = np.flatnonzero(records[1:] < records[:-1])
    if rows.size == 0:
        return rows, rows
    return np.append(rows + 1, len(history)), np.append(rows, rows[-1])


def _draw_values(
    axes: Axes, histories: list[History], labels: Sequence[str], optimum: float | None
) -> None:
    drawn: list[float] = []
    for number, (history, label) in enumerate(zip(histories, labels)):
        counts, rows = _best_so_far(history)
        values = history.fun[rows] if optimum is None else np.abs(history.fun[rows] - optimum)
        # Infeasible points come first, and the line is dotted until the first feasible one.
        split = np.count_nonzero(_infeasibility(history)[rows])
        axes.step(counts[split:], values[split:], where="post", color=f"C{number}", label=label)
        if split:
            axes.step(
                counts[: split + 1], values[: split + 1], ":", where="post", color=f"C{number}"
            )
        drawn += [value for value in values if value != 0]
    if drawn and min(drawn) > 0 and max(drawn) / WIDE_RANGE > min(drawn):
        axes.set_yscale("log")
    axes.set_ylabel("best value" if optimum is None else "|best value − optimum|")
    if len(histories) > 1:
        axes.legend()


def _draw_violations(axes: Axes, histories: list[History]) -> None:
    """A dot for each point and a line for the best, on an axis that is logarithmic but has a 0."""
    drawn: list[float] = []
    for number, history in enumerate(histories):
        (counts, rows), maxcv, colour = _best_so_far(history), history.maxcv, f"C{number}"
        axes.plot(np.arange(1, len(history) + 1), maxcv, ".", color=colour, ms=3, alpha=0.4)
        axes.step(counts, maxcv[rows], where="post", color=colour)
        drawn += list(maxcv[np.isfinite(maxcv) & (maxcv > 0)])
    top = max(drawn, default=1)
    least = 10 ** np.floor(np.log10(max(min(drawn, default=1), top * np.finfo(float).eps)))
    axes.set_yscale("symlog", linthresh=least, linscale=max(1, np.log10(top / least) / 5))
    axes.set_ylim(-least / 2, 3 * top)
    decades = np.arange(np.floor(np.log10(top)), np.log10(least) - 0.5, -1)
    axes.set_yticks([0, *10 ** decades[:: len(decades) // 5 + 1]])
    axes.set_yticks([], minor=True)
    axes.set_ylabel("violation")


def _draw_step_sizes(axes: Axes, histories: list[History]) -> None:
    for history in histories:
        axes.step(np.arange(1, len(history) + 1), history.step_size, where="post")
    if any(np.any(history.step_size > 0) for history in histories):
        axes.set_yscale("log", nonpositive="mask")
    axes.set_ylabel("step size")


def _draw_phases(axes: Axes, histories: list[History]) -> None:
    phases = list(dict.fromkeys(str(phase) for history in histories for phase in history.phase))
    height = PHASE_BAND / len(histories)
    for number, history in enumerate(histories):
        for row, phase in enumerate(phases):
            edges = np.flatnonzero(np.diff(history.phase == phase, prepend=False, append=False))
            spans = [(begin + 0.5, end - begin) for begin, end in edges.reshape(-1, 2)]
            band = (row - PHASE_BAND / 2 + number * height, height)
            axes.broken_barh(spans, band, color=f"C{number}", linewidth=0.5)
    axes.set_yticks(range(len(phases)), phases)
    axes.invert_yaxis()
    axes.set_ylabel("phase")


def _span(low: float, high: float) -> str:
    """With as many digits as tell the two apart."""
    digits = next((d for d in range(3, 17) if f"{low:.{d}g}" != f"{high:.{d}g}"), None)
    return f"{low:.3g}" if digits is None else f"{low:.{digits}g} to {high:.{digits}g}"


def _draw_variables(axes: Axes, histories: list[History]) -> None:
    """Each variable's range, over all runs, fills the panel's height."""
    from matplotlib.transforms import Affine2D

    paths: list[tuple[int, int, NDArray[np.intp], Array]] = []
    for number, history in enumerate(histories):
        counts, rows = _best_so_far(history)
        paths += [(number, i, counts, x) for i, x in enumerate(history.x[rows].T) if x.size]
    ranges: dict[int, tuple[float, float]] = {}
    for _, index, _, path in paths:
        both = np.append(path, ranges.get(index, ()))
        ranges[index] = both.min(), both.max()
    for number, index, counts, path in paths:
        low, high = ranges[index]
        scale = Affine2D().translate(0, -low / 2 - high / 2).scale(1, 1 / (high - low or 1))
        axes.step(
            counts,
            path,
            where="post",
            transform=scale + axes.transData,
            color=f"C{number if len(histories) > 1 else index}",
            lw=1,
            label=f"x{index + 1}: {_span(low, high)}",
        )
    if len(histories) == 1 and 0 < len(paths) <= COLOURS:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    axes.set_ylim(-0.55, 0.55)
    axes.set_yticks([-0.5, 0.5], ["lowest", "highest"])
    axes.set_ylabel("best point")


def _draw_course(
    figure: Figure, histories: list[History], labels: Sequence[str], optimum: float | None
) -> None:
    constrained = any(history.constraints is not None for history in histories)
    heights = (3, 2.5, 2, 1.5, 3) if constrained else (3, 2, 1.5, 3)
    figure.set_size_inches(8, 2 * len(heights))
    values, *more, steps, phases, variables = figure.subplots(
        len(heights), sharex=True, height_ratios=heights
    )
    if constrained:
        _draw_violations(more[0], histories)
    _draw_values(values, histories, labels, optimum)
    _draw_step_sizes(steps, histories)
    _draw_phases(phases, histories)
    _draw_variables(variables, histories)
    variables.set_xlabel("evaluations")
    figure.align_ylabels()


def plot(*runs: Run, labels: Sequence[str] | None = None, optimum: float | None = None) -> Figure:
    """Draws best value, step size, phase and best point against evaluations, runs overlaid.

    A run is a result, a History or the path of a journal. With `optimum`, the first panel shows
    the distance from that value. Constraints add a panel for their violation. The result of a fit,
    given alone, shows data, fit and residuals instead. Returns a pyplot figure, to show or to save.
    """
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("qnes.plot needs matplotlib: pip install matplotlib") from error

    if not runs or (labels is not None and len(labels) != len(runs)):
        raise ValueError("plot needs at least one run, and if it has labels, one for each run")
    runs = tuple(run.result if isinstance(run, CurveFit) else run for run in runs)
    if len(runs) == 1 and isinstance(runs[0], FitResult) and optimum is None:
        figure = pyplot.figure(figsize=(8, 5), layout="constrained")
        draw_fit(figure, runs[0])
    else:
        histories = [_history_of(run) for run in runs]
        figure = pyplot.figure(layout="constrained")
        _draw_course(figure, histories, labels or _default_labels(runs), optimum)
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    return figure
