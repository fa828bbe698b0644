"""CUTEst's problems with constraints, from S2MPJ in optiprofiler."""

import re
from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
from tqdm import tqdm

from ..problems.cutest import INFINITE_BOUND, FreeVariables, catalogue, load, traceable
from ..tracing import Tape, TooLargeError, scalar
from ..vector import check_translation, translate
from ..workspace import cached
from .problem import Problem

MAX_DIMENSION = 20
MAX_CONSTRAINTS = 100  # beyond this the peers that are written in Python take too long
UNTRACEABLE = "HS68", "HS69", "HS87"  # they call erf, or leave a branch without a value
FAMILY = re.compile(r"[A-Z]{1,4}")  # names that begin with the same letters are relatives


def is_wanted(row: dict[str, str]) -> bool:
    constrained = row["ptype"] in ("l", "n") and row["isfeasibility"] == "0"
    return constrained and int(row["dim"]) <= MAX_DIMENSION and int(row["mcon"]) <= MAX_CONSTRAINTS


def halves() -> tuple[list[str], list[str]]:
    """Each family, the largest first, joins the half that is smaller so far."""
    families = defaultdict(list)
    for name in sorted(row["problem_name"] for row in catalogue() if is_wanted(row)):
        families[FAMILY.findall(name)[0]].append(name)
    both: tuple[list[str], list[str]] = [], []
    for family in sorted(families.values(), key=len, reverse=True):
        min(both, key=len).extend(family)
    return both


def standard_form(original: Any, rows: np.ndarray) -> tuple[list[Any], list[Any]]:
    """Rows between two limits, as inequalities and equalities."""
    inequalities, equalities = [], []
    limits = zip(rows.ravel(), original.clower.ravel(), original.cupper.ravel(), strict=True)
    for row, low, high in limits:
        if low == high:
            equalities.append(row - low)
            continue
        if low > -INFINITE_BOUND:
            inequalities.append(low - row)
        if high < INFINITE_BOUND:
            inequalities.append(row - high)
    return inequalities, equalities


def objective_of(original: Any, x: np.ndarray) -> Any:
    """A system of equations has none."""
    has_one = len(getattr(original, "objgrps", ())) or hasattr(original, "H")
    return scalar(original.fx(x)) if has_one else 0.0


def build(name: str) -> Problem | None:
    """The problem in its free variables, or None if the benchmark leaves it out."""
    if name in UNTRACEABLE:
        return None
    original, tape = load(name), Tape()
    free = FreeVariables(original)

    def original_values(x: np.ndarray) -> list[float]:
        inequalities, equalities = standard_form(original, original.cx(free.embed(x)))
        return [objective_of(original, free.embed(x)), *inequalities, *equalities]

    try:
        with traceable(original, tape) as traced:
            x = free.embed(tape.variables(free.count))
            objective, rows = objective_of(traced, x), traced.cx(x)
        inequalities, equalities = standard_form(original, rows)
    except TooLargeError:
        return None
    values = translate(tape, [objective, *inequalities, *equalities])
    counts = len(inequalities), len(equalities)
    problem = Problem(name, values, *counts, *free.start_step_and_bounds())
    check_translation(values, original_values, problem)
    return problem


def named(names: list[str]) -> list[Problem]:
    progress = tqdm(names, "translating CUTEst", delay=1, disable=None)
    built = [cached(f"problems/constrained/{name}", partial(build, name)) for name in progress]
    return [problem for problem in built if problem is not None]


def problems(held_out: bool) -> list[Problem]:
    return named(sorted(halves()[held_out]))
