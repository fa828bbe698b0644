"""Constrained problems: CUTEst, in a half that was tuned on and one that was not, and designs."""

import math
from collections.abc import Sequence

import numpy as np

from .. import costs
from ..constrained import cutest, designs
from ..constrained.problem import Problem
from ..constrained.runner import FEASIBLE, Run, Trial, run_all
from ..constrained.scores import near_the_least, targets
from ..constrained.solvers import COBYLA, COBYQA, PRIMA, QNES, SLSQP
from ..report import Report
from ..solver import Solver

GRADIENTS = 100  # the budget, in units of n + 1 evaluations
STOP_GRADIENTS = 500  # wide enough that the tolerance ends most runs
XTOL_REL = 1e-6
PEERS = COBYLA, SLSQP, PRIMA, COBYQA
QUICK_PEERS = COBYLA, SLSQP


def cost_of_stop(run: Run, level: float) -> float:
    solved = run.claim is not None and run.claim[0] <= level and run.claim[1] <= FEASIBLE
    return len(run.values) if solved else math.inf


def infeasible_successes(runs: Sequence[Run]) -> int:
    return sum(1 for run in runs if run.claim and run.claim[1] > FEASIBLE)


def compare(title: str, problems: list[Problem], peers: Sequence[Solver]) -> costs.Scores:
    endless = [Trial(p, GRADIENTS * (p.n + 1)) for p in problems]
    limited = [Trial(p, STOP_GRADIENTS * (p.n + 1), XTOL_REL) for p in problems]
    runs = {solver: run_all(title, solver, endless) for solver in (QNES, *peers)}
    stops = {solver: run_all(title, solver, limited) for solver in (QNES, COBYLA)}
    levels = targets(problems, near_the_least, *runs.values(), *stops.values())

    kept = [problems[i] for i in levels]
    cost = {s: np.array([runs[s][i].cost(levels[i]) for i in levels]) for s in runs}
    stop = {s: np.array([cost_of_stop(stops[s][i], levels[i]) for i in levels]) for s in stops}
    scores = costs.Scores(title, kept, cost)
    scores.more = {
        "solved at the stop": costs.solved(stop),
        "cost to the stop": costs.shares(stop),
        "infeasible successes": {s: infeasible_successes(stops[s]) for s in stops},
    }
    scores.columns = {f"{solver.name} stopped at": stop[solver] for solver in stop}
    scores.columns["constraints"] = [p.inequalities + p.equalities for p in kept]
    return scores


def measure(held_out: bool) -> Report:
    sets = [compare("CUTEst, held out", cutest.problems(held_out=True), PEERS)] if held_out else []
    sets.append(compare("CUTEst, tuned on", cutest.problems(held_out=False), QUICK_PEERS))
    sets.append(compare("designs, tuned on", designs.problems(), PEERS))
    return costs.report("constrained", sets)
