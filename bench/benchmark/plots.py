"""Grids of line plots, in which each solver always has the same look."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import solvers

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
STYLES: dict[str, dict[str, Any]] = {
    solvers.QNES.name: {"color": "#D55E00", "linewidth": 2.4, "zorder": 3},
    solvers.PAPER.name: {"color": "#E69F00"},
    solvers.HEES.name: {"color": "#CC79A7"},
    solvers.NEWUOA.name: {"color": "#0072B2"},
    solvers.BOBYQA.name: {"color": "#56B4E9"},
    solvers.PDFO.name: {"color": "#0072B2", "linestyle": ":"},
    solvers.SBPLX.name: {"color": "#999999", "linestyle": "--"},
    solvers.BFGS.name: {"color": "#000000", "linestyle": "--", "linewidth": 1},
    solvers.LBFGSB.name: {"color": "#000000", "linestyle": ":", "linewidth": 1},
    solvers.COBYQA.name: {"color": "#56B4E9", "linestyle": "-."},
    solvers.MIGRAD.name: {"color": "#009E73", "linestyle": ":"},
    solvers.PYCMA.name: {"color": "#009E73"},
}
LINE: dict[str, Any] = {"linewidth": 1.3, "drawstyle": "steps-post"}  # a value holds until the next
PANEL_INCHES = (3.6, 2.7)
LEGEND_INCHES = 0.5


@dataclass
class Panel:
    title: str
    axes: dict[str, Any]  # for matplotlib's Axes.set
    curves: dict[str, tuple[Any, Any]] = field(default_factory=dict)  # by solver


def draw(panels: Sequence[Panel], columns: int, path: Path) -> None:
    from matplotlib.figure import Figure  # imported late, since it slows each fork of a run

    rows = -(-len(panels) // columns)
    size = PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows + LEGEND_INCHES
    figure, lines = Figure(size, layout="constrained"), {}
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        for name, curve in panel.curves.items():
            lines[name] = axes.plot(*curve, **(LINE | STYLES[name]))[0]
        axes.set(**panel.axes)
        axes.set_title(panel.title, fontsize="medium")
        axes.grid(alpha=0.25)
    entries = min(len(lines), max(2 * columns - 1, 3))
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=entries, frameon=False)
    save_small(figure, path)


def save_small(figure: Any, path: Path) -> None:
    """A palette makes the file a third of the size."""
    from PIL import Image

    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
    Image.open(path).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(path)
