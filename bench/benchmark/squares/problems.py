"""Sums of squares from NIST, the workloads, Moré and Wild, and CUTEst."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..constrained import cutest, workloads
from ..constrained.problem import Problem
from ..libnlopt import default_step
from ..problem import unbounded
from ..problems import more_wild, nist
from ..problems.cutest import MIN_DIMENSION, catalogue
from ..vector import Vector

PERTURBATION = 0.1  # the deviation of the logarithm of each perturbed parameter
PERTURBED_STARTS = 2  # around each of NIST's
MAX_DIMENSION, MAX_RESIDUALS = 32, 500  # beyond these DFO-LS, or the translation, takes too long
RELATIVES = 3  # at most, of one family: PALMER alone has 22 members
# How CUTEst's names begin for its versions of Moré and Wild's problems, and for one of NIST's.
TUNED_ON: tuple[str, ...] = "ARGL", "BARD", "BROWND", "CUBE", "FREURO", "HELIX", "KOWOSB"
TUNED_ON += "MANCINO", "MEYER", "OSBORNE", "RSNBR", "WATSON", "HS1N", "HS2N", "DANIWOOD"


def build(name: str, residuals: Vector, start: np.ndarray, step: np.ndarray, least: Any) -> Problem:
    def values(x: np.ndarray) -> np.ndarray:
        return np.array([np.sum(residuals(x) ** 2)])

    return Problem(name, values, 0, 0, start, step, *unbounded(len(start)), least, residuals)


def from_nist() -> list[Problem]:
    return [
        build(f"{data.name} {index + 1}", data.residuals, x, default_step(x), data.minimum)
        for data in nist.datasets()
        for index, x in enumerate(data.starts)
    ]


def perturbed(problems: list[Problem]) -> Iterator[Problem]:
    random = np.random.default_rng(0)
    for problem, index in itertools.product(problems, range(PERTURBED_STARTS)):
        start = problem.start * random.lognormal(0, PERTURBATION, problem.n)
        name = f"{problem.name}.{index + 1}"
        yield replace(problem, name=name, start=start, step=default_step(start))


def from_workloads() -> list[Problem]:
    from ..problems.workloads.catalogue import LARGE, SMALL

    return [problem for problem in workloads.problems(SMALL | LARGE) if problem.residuals]


def from_more_wild() -> list[Problem]:
    compiled = zip(more_wild.problems(smooth=True), more_wild.residuals(), strict=True)
    return [build(p.name, residuals, p.start, p.step, p.minimum) for p, residuals in compiled]


def is_held_out(row: dict[str, str]) -> bool:
    equations = row["isfeasibility"] == "1" and row["m_ub"] == "0"
    small = MIN_DIMENSION <= int(row["dim"]) <= MAX_DIMENSION and int(row["m_eq"]) <= MAX_RESIDUALS
    known = TUNED_ON + tuple(data.name.upper().rstrip("123") for data in nist.datasets())
    return equations and small and not row["problem_name"].startswith(known)


def equations(system: Problem, x: np.ndarray) -> np.ndarray:
    return system.values(x)[1:]


def from_cutest() -> list[Problem]:
    """Systems of equations and data fits, whose equalities are the residuals."""
    names = sorted(row["problem_name"] for row in catalogue() if is_held_out(row))
    families = itertools.groupby(names, lambda name: cutest.FAMILY.findall(name)[0])
    chosen = [name for _, family in families for name in itertools.islice(family, RELATIVES)]
    return [
        replace(
            build(system.name, partial(equations, system), system.start, system.step, None),
            lower=system.lower,
            upper=system.upper,
        )
        for system in cutest.named(chosen)
        if system.n >= MIN_DIMENSION
    ]
