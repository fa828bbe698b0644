"""The paper's evidence of superlinear convergence: the gain of each iteration on Rosenbrock."""

from functools import partial
from typing import Any

import numpy as np

from .. import engine, plots
from ..problems.paper import problem
from ..report import Report
from ..solvers import HEES, PAPER, QNES

DIMENSION, SEED = 10, 1
PRECISION, BUDGET = 1e-100, 100_000
VARIANTS = {QNES: "default", PAPER: "paper", HEES: "hees"}


def gains(variant: str) -> np.ndarray:
    """The factor by which each iteration lowers the best value."""
    rosenbrock = problem("Rosenbrock", DIMENSION, SEED)
    best = {}

    def record(intermediate_result: Any) -> None:
        best[intermediate_result.nit] = max(intermediate_result.fun, np.finfo(float).tiny)

    options: dict[str, Any] = {"stopval": PRECISION, "maxeval": BUDGET, "xtol_rel": 0, "seed": SEED}
    options |= {"step": rosenbrock.step, "variant": variant, "callback": record}
    engine.module().minimize(rosenbrock.objective, rosenbrock.start, **options)
    values = np.array(list(best.values()))[:-1]  # the last also holds an unfinished iteration
    return np.asarray(values[:-1] / values[1:])


def measure() -> Report:
    axes: dict[str, Any] = {"yscale": "log", "xlabel": "iteration", "ylabel": "factor gained"}
    panels = []
    for solver, variant in VARIANTS.items():
        factors = gains(variant)
        curve = np.arange(1, len(factors) + 1), factors
        panels.append(plots.Panel(solver.name, axes, {solver.name: curve}))
    highest = max(curve[1].max() for panel in panels for curve in panel.curves.values())
    axes["ylim"] = 0.5, 2 * highest
    return Report(plots={"progress.png": partial(plots.draw, panels, len(panels))})
