"""Constrained problems: CUTEst, in a half that was tuned on and one that was not, and designs."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..constrained import cutest, designs
from ..constrained.overhead import overhead_table
from ..constrained.problem import Problem
from ..constrained.runner import FEASIBLE, Run, Solver, Trial, run_all
from ..constrained.solvers import COBYLA, COBYQA, PRIMA, QNES, SLSQP, TOLERANCE
from ..report import Report, number, table

GRADIENTS = 100  # the budget, in units of n + 1 evaluations
STOP_GRADIENTS = 500  # wide enough that the tolerance ends most runs
ACCURACY = 1e-5  # relative, or absolute if the best value is below 1
XTOL_REL = 1e-6
UNBOUNDED = -1e20  # CUTEst's convention
PEERS = COBYLA, PRIMA, COBYQA, SLSQP
QUICK_PEERS = COBYLA, SLSQP


def target(runs: Sequence[Run]) -> float:
    """The best value is taken from points that gain little by leaving the constraints."""
    best = min(run.best(TOLERANCE) for run in runs)
    if math.isinf(best):
        best = min(run.best(FEASIBLE) for run in runs)
    return best + ACCURACY * max(1, abs(best))


def shortened(trial: Trial, ours: Run, *quick: Run) -> Trial:
    """A slow peer may stop when it finds the quick ones' value, unless QN-ES has a lower one."""
    known = min(run.best(TOLERANCE) for run in quick)
    near = ACCURACY * max(1, abs(known)) / 2
    if math.isinf(known) or ours.best(TOLERANCE) < known - near:
        return trial
    return replace(trial, enough=(known - near, known + near))


def ratio(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The geometric mean over the problems that both solve."""
    both = np.isfinite(ours) & np.isfinite(theirs)
    return float(np.exp(np.log(ours[both] / theirs[both]).mean()))


def cost_of_stop(run: Run, level: float) -> float:
    solved = run.claim is not None and run.claim[0] <= level and run.claim[1] <= FEASIBLE
    return len(run.values) if solved else math.inf


class Comparison:
    """Leaves out the problems that no solver finds feasible, and those that are unbounded."""

    def __init__(self, title: str, problems: list[Problem], peers: Sequence[Solver]) -> None:
        self.title, self.peers = title, peers
        endless = [Trial(p, GRADIENTS * (p.n + 1)) for p in problems]
        limited = [Trial(p, STOP_GRADIENTS * (p.n + 1), XTOL_REL) for p in problems]
        runs = {solver: run_all(title, solver, endless) for solver in (QNES, *QUICK_PEERS)}
        short = list(map(shortened, endless, *runs.values()))
        runs |= {solver: run_all(title, solver, short) for solver in peers if solver not in runs}
        stops = {solver: run_all(title, solver, limited) for solver in (QNES, COBYLA)}
        levels = [
            target(all_runs) for all_runs in zip(*runs.values(), *stops.values(), strict=True)
        ]
        kept = [i for i, level in enumerate(levels) if UNBOUNDED < level < math.inf]

        self.count = len(kept)
        self.cost = {s: np.array([runs[s][i].cost(levels[i]) for i in kept]) for s in runs}
        self.stop = {
            s: np.array([cost_of_stop(stops[s][i], levels[i]) for i in kept]) for s in stops
        }
        claims = {solver: [run.claim for run in stops[solver] if run.claim] for solver in stops}
        self.false_claims = {s: sum(claim[1] > FEASIBLE for claim in claims[s]) for s in stops}

    def solved(self, solver: Solver) -> int:
        return int(np.isfinite(self.cost[solver]).sum())

    def share(self, peer: Solver) -> float:
        return ratio(self.cost[QNES], self.cost[peer])

    def cell(self, solver: Solver) -> str:
        if solver not in self.cost:
            return "not run"
        return str(self.solved(solver)) + (
            "" if solver is QNES else f" ({number(self.share(solver))})"
        )

    def stop_rows(self) -> list[list[object]]:
        return [
            [
                self.title,
                s.name,
                int(np.isfinite(cost).sum()),
                ratio(cost, self.stop[COBYLA]),
                int(self.false_claims[s]),
            ]
            for s, cost in self.stop.items()
        ]


def stop_table(columns: Sequence[Comparison]) -> str:
    header = ["problems", "solver", "stops solved", "cost", "infeasible successes"]
    return table(header, [row for column in columns for row in column.stop_rows()])


def measure() -> Report:
    held_out = Comparison("CUTEst held out", cutest.problems(held_out=True), PEERS)
    columns = [
        held_out,
        Comparison("CUTEst tuned on", cutest.problems(held_out=False), QUICK_PEERS),
        Comparison("designs", designs.problems(), PEERS),
    ]
    rows = [["problems", *(str(column.count) for column in columns)]]
    rows += [[s.name, *(column.cell(s) for column in columns)] for s in (QNES, *PEERS)]
    header = ["solved (QN-ES's cost / the peer's)", *(column.title for column in columns)]
    tables = {"constrained": table(header, rows), "constrained-stops": stop_table(columns)}
    return Report(tables | {"constrained-overhead": overhead_table()})


def measure_tuning_half() -> Report:
    half = Comparison("CUTEst tuned on", cutest.problems(held_out=False), QUICK_PEERS)
    rows = [[solver.name, half.cell(solver)] for solver in half.cost]
    return Report(details=[table([f"of {half.count}", "solved"], rows), stop_table([half])])
