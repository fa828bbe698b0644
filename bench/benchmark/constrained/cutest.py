"""CUTEst's problems with an objective and constraints, from S2MPJ in optiprofiler."""

import copy
import csv
import re
from collections import defaultdict
from functools import partial
from types import SimpleNamespace
from typing import Any
from unittest import mock

import numpy as np
from tqdm import tqdm

from ..problems.cutest import INFINITE_BOUND, common_step, load, s2mpj_folder
from ..tracing import Tape, TooLargeError, scalar, symbolic_zeros
from ..workspace import cached
from .problem import Problem, check_translation, translate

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
    with (s2mpj_folder() / "probinfo_python.csv").open() as table:
        for name in sorted(row["problem_name"] for row in csv.DictReader(table) if is_wanted(row)):
            families[FAMILY.findall(name)[0]].append(name)
    both: tuple[list[str], list[str]] = [], []
    for family in sorted(families.values(), key=len, reverse=True):
        min(both, key=len).extend(family)
    return both


def trace(original: Any, tape: Tape, x: np.ndarray) -> tuple[Any, Any]:
    """Branches lie in element and group functions, so each call of one is joined separately."""
    traced = copy.copy(original)
    for name, member in vars(type(original)).items():
        if isinstance(member, staticmethod) and not name.endswith("_globs"):
            setattr(traced, name, partial(tape.call, member))
    if hasattr(traced, "H"):
        traced.H = traced.H.toarray()
    with (
        mock.patch("s2mpjlib.to_scalar", scalar),
        mock.patch(f"{type(original).__module__}.to_scalar", scalar),
        mock.patch("s2mpjlib.np", SimpleNamespace(**vars(np) | {"zeros": symbolic_zeros})),
    ):
        return traced.fx(x), traced.cx(x)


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


def build(name: str) -> Problem | None:
    """The problem in its free variables, or None if the benchmark leaves it out."""
    if name in UNTRACEABLE:
        return None
    original = load(name)
    lower, upper = original.xlower.ravel(), original.xupper.ravel()
    lower = np.where(lower <= -INFINITE_BOUND, -np.inf, lower)
    upper = np.where(upper >= INFINITE_BOUND, np.inf, upper)
    whole_start, free = np.clip(original.x0.ravel(), lower, upper), lower < upper

    def embed(x: np.ndarray) -> np.ndarray:
        whole: np.ndarray = whole_start.astype(x.dtype)
        whole[free] = x
        return whole

    def original_values(x: np.ndarray) -> list[float]:
        inequalities, equalities = standard_form(original, original.cx(embed(x)))
        return [scalar(original.fx(embed(x))), *inequalities, *equalities]

    tape = Tape()
    try:
        objective, rows = trace(original, tape, embed(tape.variables(free.sum())))
        inequalities, equalities = standard_form(original, rows)
    except TooLargeError:
        return None
    library = translate(tape, [objective, *inequalities, *equalities])
    start, lower, upper = whole_start[free], lower[free], upper[free]
    step = common_step(start, lower, upper)
    problem = Problem(name, library, len(inequalities), len(equalities), start, step, lower, upper)
    check_translation(problem, original_values)
    return problem


def problems(held_out: bool) -> list[Problem]:
    half = tqdm(sorted(halves()[held_out]), "translating CUTEst", delay=1, disable=None)
    built = [cached(f"problems/constrained/{name}", partial(build, name)) for name in half]
    return [problem for problem in built if problem is not None]
