"""The 53 problems of Moré and Wild (2009), from optimagic."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .. import vector
from ..problem import Problem, check_translation, translate, unbounded
from ..tracing import Tape
from ..workspace import cached

ADDED_BY_OPTIMAGIC = "brown_almost_linear_medium"
# The nonsmooth form evaluates these at max(x, 0), as Moré and Wild do to keep a minimiser.
CLIPPED = ("bard", "kowalik_osborne", "jennrich_sampson", "brown_almost_linear", "osborne")

Residuals = Callable[[np.ndarray], np.ndarray]


def sum_of_squares(residuals: Residuals, x: np.ndarray) -> Any:
    return np.sum(residuals(x) ** 2)


def sum_of_magnitudes(residuals: Residuals, clipped: bool, x: np.ndarray) -> Any:
    if clipped:
        x = np.array([value.fmax(0) for value in x]) if x.dtype == object else np.fmax(x, 0)
    return np.sum(abs(residuals(x)))


def build(name: str, entry: dict[str, Any], smooth: bool) -> Problem:
    minimum = entry["solution_criterion"]
    original = partial(sum_of_squares, entry["fun"])
    if not smooth:
        original = partial(sum_of_magnitudes, entry["fun"], name.startswith(CLIPPED))
        name, minimum = f"{name}, nonsmooth", 0.0 if minimum == 0 else None
    start = np.array(entry["start_x"], dtype=float)
    step = np.full(len(start), max(1, abs(start).max()))
    objective = translate(lambda tape, x: tape.call(original, x), len(start))
    problem = Problem(name, objective, start, step, *unbounded(len(start)), minimum)
    check_translation(problem, original)
    return problem


def entries() -> dict[str, dict[str, Any]]:
    from optimagic.benchmarking.more_wild import MORE_WILD_PROBLEMS  # slow to import

    return {name: each for name, each in MORE_WILD_PROBLEMS.items() if name != ADDED_BY_OPTIMAGIC}


def problems(smooth: bool) -> list[Problem]:
    return cached(
        f"problems/more-wild-{smooth}",
        lambda: [build(name, entry, smooth) for name, entry in entries().items()],
    )


def compile_residuals(problem: Problem) -> vector.CompiledVector:
    original, tape = entries()[problem.name]["fun"], Tape()
    compiled = vector.translate(tape, tape.call(original, tape.variables(problem.n)))
    vector.check_translation(compiled, original, problem)
    return compiled


def residuals() -> list[vector.CompiledVector]:
    """Of the smooth problems, in their order."""
    return cached(
        "problems/more-wild-residuals", lambda: list(map(compile_residuals, problems(smooth=True)))
    )
