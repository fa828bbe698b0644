"""The paper's experiments: convergence on nine functions, and the progress of each iteration."""

from functools import partial

import numpy as np

from .. import plots
from ..problems.paper import FUNCTIONS, HARD, SMOOTH, level, problem
from ..report import Report, table
from ..runner import run, run_all
from ..solver import Solver
from ..solvers import BFGS, BOBYQA, HEES, NEWUOA, PAPER, PDFO, PYCMA, QNES, SBPLX
from ..trial import Trial

PRECISION = 1e-20
BUDGET = 2_500  # evaluations per variable
DIMENSIONS = 5, 20
SEEDS = range(1, 6)
NEVER_SOLVED = "happycat"  # it is plotted, but has no column
TABULATED = tuple(function for function in FUNCTIONS if function != NEVER_SOLVED)
ROTATED = QNES, NEWUOA, BOBYQA, SBPLX, BFGS, PYCMA, PAPER, HEES
UNROTATED = QNES, NEWUOA, BOBYQA, SBPLX, PAPER, HEES
PLOTTED = QNES, NEWUOA, PDFO, PAPER, HEES


def trial(function: str, dimension: int, seed: int, rotated: bool = True) -> Trial:
    instance = problem(function, dimension, seed, rotated)
    return Trial(instance, BUDGET * dimension, level(function, PRECISION), seed)


def median_cost(solver: Solver, function: str, dimension: int, rotated: bool) -> float:
    trials = [trial(function, dimension, seed, rotated) for seed in SEEDS]
    runs = run_all(trials[0].problem.name, solver, trials)
    return float(np.median([outcome.cost(trials[0].target) for outcome in runs]))


def cost_table(dimension: int, rotated: bool) -> str:
    header = [f"d = {dimension}, {'rotated' if rotated else 'unrotated'}", *TABULATED]
    rows = [
        [
            solver.name,
            *(median_cost(solver, function, dimension, rotated) for function in TABULATED),
        ]
        for solver in (ROTATED if rotated else UNROTATED)
    ]
    return table(header, rows)


def convergence(function: str, dimension: int) -> plots.Panel:
    """The first seed's runs, whichever way they went."""
    axes = {"xscale": "log", "yscale": "log", "xlabel": "evaluations", "ylabel": "best value"}
    panel = plots.Panel(f"{function}, d = {dimension}", axes | {"xlim": (dimension, None)})
    for solver in PLOTTED:
        outcome = run(solver, trial(function, dimension, seed=1))
        values = np.exp(outcome.values) if function == "log-sphere" else outcome.values
        values = np.maximum([*values, values[-1]], PRECISION)
        panel.curves[solver.name] = [*outcome.improved_at, outcome.evaluations], values
    return panel


def measure() -> Report:
    report = Report()
    for name, rotated in (("rotated", True), ("unrotated", False)):
        report.tables[name] = "\n\n".join(cost_table(d, rotated) for d in DIMENSIONS)
    for name, functions in (("smooth", SMOOTH), ("hard", HARD)):
        panels = [convergence(function, d) for function in functions for d in DIMENSIONS]
        report.plots[f"convergence-{name}.png"] = partial(plots.draw, panels, len(DIMENSIONS))
    return report
