"""Constrained problems: CUTEst, in a half that was tuned on and one that was not, and designs."""

import math
from collections.abc import Sequence

import numpy as np

from .. import costs
from ..constrained import cutest, designs
from ..constrained.problem import Problem
from ..constrained.runner import FEASIBLE, Run, Trial, run_all
from ..constrained.solvers import COBYLA, COBYQA, PRIMA, QNES, SLSQP, TOLERANCE
from ..report import Report, table
from ..solver import Solver

GRADIENTS = 100  # the budget, in units of n + 1 evaluations
STOP_GRADIENTS = 500  # wide enough that the tolerance ends most runs
ACCURACY = 1e-5  # relative, or absolute if the best value is below 1
XTOL_REL = 1e-6
UNBOUNDED = -1e20  # CUTEst's convention
PEERS = COBYLA, SLSQP, PRIMA, COBYQA
QUICK_PEERS = COBYLA, SLSQP
SAMPLE, SAMPLE_SEED = 60, 1  # of the held-out problems, for the peers that are slow


def target(runs: Sequence[Run]) -> float:
    """The best value is taken from points that gain little by leaving the constraints."""
    best = min(run.best(TOLERANCE) for run in runs)
    if math.isinf(best):
        best = min(run.best(FEASIBLE) for run in runs)
    return best + ACCURACY * max(1, abs(best))


def targets(*runs: Sequence[Run]) -> dict[int, float]:
    """By problem. Leaves out those that no solver finds feasible, and those that are unbounded."""
    levels = enumerate(map(target, zip(*runs, strict=True)))
    return {index: level for index, level in levels if UNBOUNDED < level < math.inf}


def cost_of_stop(run: Run, level: float) -> float:
    solved = run.claim is not None and run.claim[0] <= level and run.claim[1] <= FEASIBLE
    return len(run.values) if solved else math.inf


def endless(problem: Problem) -> Trial:
    return Trial(problem, GRADIENTS * (problem.n + 1))


class Comparison:
    def __init__(self, title: str, problems: list[Problem], peers: Sequence[Solver]) -> None:
        limited = [Trial(p, STOP_GRADIENTS * (p.n + 1), XTOL_REL) for p in problems]
        runs = {s: run_all(title, s, list(map(endless, problems))) for s in (QNES, *peers)}
        stops = {solver: run_all(title, solver, limited) for solver in (QNES, COBYLA)}
        levels = targets(*runs.values(), *stops.values())

        self.title, self.problems = title, [problems[i] for i in levels]
        self.cost = {s: np.array([runs[s][i].cost(levels[i]) for i in levels]) for s in runs}
        self.stop = {
            s: np.array([cost_of_stop(stops[s][i], levels[i]) for i in levels]) for s in stops
        }
        claims = {solver: [run.claim for run in stops[solver] if run.claim] for solver in stops}
        self.false_claims = {s: sum(claim[1] > FEASIBLE for claim in claims[s]) for s in stops}

    def row(self) -> list[object]:
        cells = costs.against_first(self.cost)
        return [self.title, len(self.problems), *(cells.get(s, "") for s in (QNES, *PEERS))]

    def stop_row(self) -> list[object]:
        cells = costs.against_first(self.stop).values()
        return [self.title, *cells, *map(int, self.false_claims.values())]

    def details(self) -> str:
        header = [self.title, "n", "constraints", *(solver.name for solver in self.cost)]
        header += [f"{solver.name} to the stop" for solver in self.stop]
        counts = [problem.inequalities + problem.equalities for problem in self.problems]
        columns = *self.cost.values(), *self.stop.values()
        return table(header, costs.rows(self.problems, counts, *columns))


def report(sets: Sequence[Comparison], *samples: Comparison) -> Report:
    header = ["solved (QN-ES's cost)", "problems", *(solver.name for solver in (QNES, *PEERS))]
    stop_header = ["solved at the stop (QN-ES's cost)", QNES.name, COBYLA.name]
    stop_header += [f"infeasible successes of {solver.name}" for solver in (QNES, COBYLA)]
    tables = {
        "constrained": table(header, [each.row() for each in (*samples, *sets)]),
        "constrained-stops": table(stop_header, [each.stop_row() for each in sets]),
    }
    return Report(tables, details=[each.details() for each in (*samples, *sets)])


def tuned_on() -> list[Comparison]:
    return [
        Comparison("CUTEst, tuned on", cutest.problems(held_out=False), QUICK_PEERS),
        Comparison("designs, tuned on", designs.problems(), PEERS),
    ]


def sample(problems: Sequence[Problem]) -> list[Problem]:
    order = np.random.default_rng(SAMPLE_SEED).permutation(len(problems))
    return [problems[index] for index in order[:SAMPLE]]


def measure() -> Report:
    problems = cutest.problems(held_out=True)
    sampled = Comparison("CUTEst, held out, sample", sample(problems), PEERS)
    return report([Comparison("CUTEst, held out", problems, QUICK_PEERS), *tuned_on()], sampled)


def measure_tuning() -> Report:
    return report(tuned_on())
