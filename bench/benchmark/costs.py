"""Evaluations by solver and problem, infinite where a problem was not solved, and their tables."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean
from typing import Protocol

import numpy as np

from .report import Report, table
from .solver import Solver

Costs = dict[Solver, np.ndarray]  # by problem, or by seed and problem. QN-ES comes first
Figures = Mapping[Solver, object]


class Named(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def n(self) -> int: ...


def ratio(ours: np.ndarray, theirs: np.ndarray, summary: Callable[..., float]) -> float:
    """Over the problems that both solve, as a median over pairs of seeds."""
    summaries = []
    for first, second in zip(*np.broadcast_arrays(*np.atleast_2d(ours, theirs)), strict=True):
        both = np.isfinite(first) & np.isfinite(second)
        summaries.append(summary(first[both] / second[both]) if both.any() else math.inf)
    return float(np.median(summaries))


def count(flags: np.ndarray) -> float:
    """Of problems, as a median over any seeds."""
    return float(np.median(flags.sum(axis=-1)))


def solved(costs: Costs) -> Figures:
    return {solver: count(np.isfinite(cost)) for solver, cost in costs.items()}


def shares(costs: Costs, summary: Callable[..., float] = geometric_mean) -> Figures:
    """The first solver's evaluations over each other's."""
    ours, *peers = costs
    ratios = {peer: ratio(costs[ours], costs[peer], summary) for peer in peers}
    return {peer: f"{share:.2f}".replace("inf", "–") for peer, share in ratios.items()}


@dataclass
class Scores:
    """How the solvers did on one set of problems."""

    title: str
    problems: Sequence[Named]
    cost: Costs  # until each problem was solved
    more: dict[str, Figures] = field(default_factory=dict)  # further rows of the summary
    columns: dict[str, Iterable[object]] = field(default_factory=dict)  # and columns of the details

    def rows(self, solvers: Iterable[Solver]) -> list[list[object]]:
        figures = {f"solved, of {len(self.problems)}": solved(self.cost), "cost": shares(self.cost)}
        titles = itertools.chain([self.title], itertools.repeat(""))
        return [
            [next(titles), name, *(row.get(solver, "") for solver in solvers)]
            for name, row in (figures | self.more).items()
        ]

    def details(self) -> str:
        columns = {s.name: np.median(np.atleast_2d(cost), axis=0) for s, cost in self.cost.items()}
        lines = zip(self.problems, *columns.values(), *self.columns.values(), strict=True)
        header = [self.title, "n", *columns, *self.columns]
        return table(header, ([problem.name, problem.n, *cells] for problem, *cells in lines))


def report(name: str, sets: Sequence[Scores]) -> Report:
    solvers = dict.fromkeys(solver for scores in sets for solver in scores.cost)
    rows = [row for scores in sets for row in scores.rows(solvers)]
    summary = table(["", "", *(solver.name for solver in solvers)], rows)
    return Report({name: summary}, details=[scores.details() for scores in sets])
