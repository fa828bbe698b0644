"""The paper's experiments: convergence on nine functions."""

from functools import partial

import numpy as np

from .. import plots
from ..problems.paper import FUNCTIONS, HARD, SMOOTH, level, problem
from ..report import Report, table
from ..runner import run, run_all
from ..solver import Solver
from ..solvers import BFGS, HEES, NEWUOA, PAPER, PDFO, PYCMA, QNES
from ..trial import Trial

PRECISION = 1e-20
BUDGET = 2_500  # evaluations per variable
DIMENSIONS = 5, 20
SEEDS = range(1, 6)
NEVER_SOLVED = "happycat"  # it is plotted, but has no column
TABULATED = tuple(function for function in FUNCTIONS if function != NEVER_SOLVED)
SOLVERS = QNES, NEWUOA, BFGS, PYCMA, PAPER, HEES
PLOTTED = QNES, NEWUOA, PDFO, PAPER, HEES


def trial(function: str, dimension: int, seed: int) -> Trial:
    instance = problem(function, dimension, seed)
    return Trial(instance, BUDGET * dimension, level(function, PRECISION), seed)


def median_cost(solver: Solver, function: str, dimension: int) -> float:
    trials = [trial(function, dimension, seed) for seed in SEEDS]
    runs = run_all(trials[0].problem.name, solver, trials)
    return float(np.median([outcome.cost(trials[0].target) for outcome in runs]))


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
    rows = [
        [dimension, solver.name, *(median_cost(solver, f, dimension) for f in TABULATED)]
        for dimension in DIMENSIONS
        for solver in SOLVERS
    ]
    report = Report({"paper": table(["d", "solver", *TABULATED], rows)})
    for name, functions in (("smooth", SMOOTH), ("hard", HARD)):
        panels = [convergence(function, d) for function in functions for d in DIMENSIONS]
        report.plots[f"convergence-{name}.png"] = partial(plots.draw, panels, len(DIMENSIONS))
    return report
