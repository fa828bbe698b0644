"""The paper's experiments: convergence on nine functions, and the progress of each iteration."""

from functools import partial

import numpy as np

from .. import plots, solvers
from ..problems.paper import FUNCTIONS, HARD, SMOOTH, level, problem
from ..report import Report, Target, table
from ..runner import run, run_all
from ..solvers import HEES, NEWUOA, PAPER, PDFO, QNES, Solver
from ..trial import Trial

PRECISION = 1e-20
BUDGET = 2_500  # evaluations per variable
DIMENSIONS = 5, 20
SEEDS, NLOPT_SEEDS, PYTHON_SEEDS = 15, 5, 1  # the slower a solver, the fewer
PLOTTED = QNES, NEWUOA, PDFO, PAPER, HEES
LIMITS = {"ellipsoid": 800, "discus": 800, "cigar": 800, "Rosenbrock": 2_500}


def trial(function: str, dimension: int, seed: int, rotated: bool = True) -> Trial:
    instance = problem(function, dimension, seed, rotated)
    return Trial(instance, BUDGET * dimension, level(function, PRECISION), seed)


def seeds(solver: Solver, function: str) -> range:
    """One run says too little on Rosenbrock, where it may end in the local minimum."""
    peer_seeds = PYTHON_SEEDS if solver.package and function != "Rosenbrock" else NLOPT_SEEDS
    return range(1, 1 + (SEEDS if solver.ours else peer_seeds))


def median_cost(solver: Solver, function: str, dimension: int, rotated: bool) -> float:
    trials = [trial(function, dimension, seed, rotated) for seed in seeds(solver, function)]
    runs = run_all(trials[0].problem.name, solver, trials)
    return float(np.median([outcome.cost(trials[0].target) for outcome in runs]))


def medians(solver: Solver, dimension: int, rotated: bool) -> dict[str, float]:
    return {function: median_cost(solver, function, dimension, rotated) for function in FUNCTIONS}


def cost_table(dimension: int, rotated: bool) -> str:
    header = [f"d = {dimension}, {'rotated' if rotated else 'unrotated'}", *FUNCTIONS]
    return table(header, [[s.name, *medians(s, dimension, rotated).values()] for s in solvers.ALL])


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


def targets() -> list[Target]:
    ours, paper = (medians(solver, DIMENSIONS[-1], rotated=True) for solver in (QNES, PAPER))
    limits = LIMITS | {function: paper[function] for function in ("one-norm", "different powers")}
    return [
        Target(f"rotated {function}, d = 20: evaluations to 1e-20", ours[function], "≤", limit)
        for function, limit in limits.items()
    ]


def measure() -> Report:
    report = Report()
    for name, rotated in (("rotated", True), ("unrotated", False)):
        report.tables[name] = "\n\n".join(cost_table(d, rotated) for d in DIMENSIONS)
    for name, functions in (("smooth", SMOOTH), ("hard", HARD)):
        panels = [convergence(function, d) for function in functions for d in DIMENSIONS]
        report.plots[f"convergence-{name}.png"] = partial(plots.draw, panels, len(DIMENSIONS))
    report.targets = targets()
    return report
