"""Runs as pictures."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Union

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult

from ._history import History, read_journal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Run = Union[OptimizeResult, History, str, "os.PathLike[str]"]

COLOURS = 10  # in matplotlib's default cycle; more variables than this get no legend
WIDE_RANGE = 100  # positive values that span more than this factor get a logarithmic axis
PHASE_BAND = 0.7  # the share of a phase's row that the runs divide among them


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


def _best_so_far(history: History) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The counts of evaluations at which the best changed, and the last; and the best rows."""
    losses = -history.fun if history.maximize else history.fun
    losses = np.where(np.isfinite(losses), losses, np.inf)
    records = np.minimum.accumulate(np.append(np.inf, losses))
    rows = np.flatnonzero(records[1:] < records[:-1])
    if rows.size == 0:
        return rows, rows
    return np.append(rows + 1, len(history)), np.append(rows, rows[-1])


def _draw_values(
    axes: Axes, histories: list[History], labels: Sequence[str], optimum: float | None
) -> None:
    drawn: list[float] = []
    for history, label in zip(histories, labels):
        counts, rows = _best_so_far(history)
        values = history.fun[rows] if optimum is None else np.abs(history.fun[rows] - optimum)
        axes.step(counts, values, where="post", label=label)
        drawn += [value for value in values if value != 0]
    if drawn and min(drawn) > 0 and max(drawn) / WIDE_RANGE > min(drawn):
        axes.set_yscale("log")
    axes.set_ylabel("best value" if optimum is None else "|best value − optimum|")
    if len(histories) > 1:
        axes.legend()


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


def _draw_variables(axes: Axes, histories: list[History]) -> None:
    for number, history in enumerate(histories):
        counts, rows = _best_so_far(history)
        colour = f"C{number}" if len(histories) > 1 else None
        for index, variable in enumerate(history.x[rows].T, start=1):
            axes.step(counts, variable, where="post", color=colour, lw=1, label=f"x{index}")
    if len(histories) == 1 and 0 < histories[0].x.shape[1] <= COLOURS:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    axes.set_ylabel("best point")


def plot(*runs: Run, labels: Sequence[str] | None = None, optimum: float | None = None) -> Figure:
    """Draws best value, step size, phase and best point against evaluations, runs overlaid.

    A run is a result, a History or the path of a journal. With `optimum`, the first panel shows
    the distance from that value. Returns a pyplot figure, to show or to save.
    """
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("qnes.plot needs matplotlib: pip install matplotlib") from error

    if not runs or (labels is not None and len(labels) != len(runs)):
        raise ValueError("plot needs at least one run, and if it has labels, one for each run")
    histories = [_history_of(run) for run in runs]
    figure, (values, steps, phases, variables) = pyplot.subplots(
        4, sharex=True, figsize=(8, 8), layout="constrained", height_ratios=(3, 2, 1.5, 3)
    )
    _draw_values(values, histories, labels or _default_labels(runs), optimum)
    _draw_step_sizes(steps, histories)
    _draw_phases(phases, histories)
    _draw_variables(variables, histories)
    variables.set_xlabel("evaluations")
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    figure.align_ylabels()
    return figure
