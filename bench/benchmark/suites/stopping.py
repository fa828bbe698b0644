"""What everyday tolerances cost, and how well converged a run is when they end it."""

from dataclasses import replace

import numpy as np

from ..costs import count, shares
from ..problems import more_wild
from ..profiles import GRADIENTS, evaluations, final_target, run_seeds, threshold
from ..report import Report, table
from ..solver import Solver
from ..solvers import BOBYQA, NEWUOA, QNES
from ..trial import Trial

TOLERANCES = ("xtol_rel", 1e-4), ("xtol_rel", 1e-8), ("ftol_abs", 1e-8)
SOLVERS = QNES, NEWUOA, BOBYQA
BUDGET = 5 * GRADIENTS  # wide enough that the tolerance ends nearly every run
FAR = 1e-3


class Stops:
    """One solver's runs under one tolerance. Arrays go by seed and problem."""

    def __init__(self, solver: Solver, trials: list[Trial], tolerance: tuple[str, float]) -> None:
        levels = [trial.target for trial in trials]
        far_levels = [threshold(t.problem, t.problem.minimum or 0, FAR) for t in trials]
        endless = run_seeds("no tolerance", solver, trials)
        limited = [replace(trial, target=-np.inf, tolerance=tolerance) for trial in trials]
        runs = run_seeds(f"{tolerance[0]} {tolerance[1]:g}", solver, limited)

        spent = np.array([[run.evaluations for run in seed] for seed in runs])
        self.stopped = spent < [trial.budget for trial in trials]
        self.converged_at = evaluations(runs, levels)
        self.solved = self.stopped & np.isfinite(self.converged_at)
        self.cost = np.where(self.solved, spent, np.inf)
        self.early = self.stopped & ~self.solved & np.isfinite(evaluations(endless, levels))
        self.far = self.early & np.isinf(evaluations(runs, far_levels))

    def cells(self) -> list[float]:
        counts = (self.solved, self.early, self.far, ~self.stopped)
        overrun = np.median(self.cost[self.solved] / self.converged_at[self.solved])
        return [*map(count, counts), float(overrun)]


def measure() -> Report:
    trials = [Trial(p, BUDGET * (p.n + 1), final_target(p)) for p in more_wild.problems(True)]
    rows = []
    for name, value in TOLERANCES:
        stops = {solver: Stops(solver, trials, (name, value)) for solver in SOLVERS}
        label = f"`{name}` {value:.0e}".replace("e-0", "e-")
        cost = shares({solver: stops[solver].cost for solver in SOLVERS})
        rows += [[label, s.name, *stops[s].cells(), cost.get(s, "")] for s in SOLVERS]
    header = [
        "tolerance",
        "solver",
        "solved",
        "early",
        "far",
        "no stop",
        "overrun",
        "cost to the stop",
    ]
    return Report({"stopping": table(header, rows)})
