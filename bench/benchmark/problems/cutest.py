"""CUTEst's unconstrained and bound-constrained problems, from S2MPJ in optiprofiler."""

import copy
import csv
import importlib
import importlib.util
import sys
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from tqdm import tqdm

from ..problem import Problem, check_translation, translate
from ..tracing import Tape, TooLargeError, scalar
from ..workspace import cached

MIN_DIMENSION = 2  # NEWUOA and BOBYQA need two variables
MAX_DIMENSION = 50
INFINITE_BOUND = 1e20  # CUTEst's convention


def s2mpj_folder() -> Path:
    package = importlib.util.find_spec("optiprofiler")
    assert package is not None and package.origin is not None
    return Path(package.origin).parent / "problem_libs" / "s2mpj"


def names() -> list[str]:
    with (s2mpj_folder() / "probinfo_python.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["ptype"] in ("u", "b")]
    return sorted(row["problem_name"] for row in rows if int(row["dim"]) <= MAX_DIMENSION)


def load(name: str) -> Any:
    source = s2mpj_folder() / "src"
    with mock.patch("sys.path", [str(source), str(source / "python_problems"), *sys.path]):
        return getattr(importlib.import_module(name), name)()


def trace(original: Any, tape: Tape, x: np.ndarray) -> Any:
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
    ):
        return traced.fx(x)


def common_step(start: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """Moré and Wild's step, cut to a quarter of a variable's range as NLopt's default is."""
    return np.asarray(np.minimum(max(1, abs(start).max()), (upper - lower) / 4))


def build(name: str) -> Problem | None:
    """The problem in its free variables, or None if the benchmark leaves it out."""
    original = load(name)
    lower, upper = original.xlower.ravel(), original.xupper.ravel()
    lower = np.where(lower <= -INFINITE_BOUND, -np.inf, lower)
    upper = np.where(upper >= INFINITE_BOUND, np.inf, upper)
    whole_start, free = np.clip(original.x0.ravel(), lower, upper), lower < upper
    if free.sum() < MIN_DIMENSION:
        return None

    def embed(x: np.ndarray) -> np.ndarray:
        whole: np.ndarray = whole_start.astype(x.dtype)
        whole[free] = x
        return whole

    try:
        objective = translate(lambda tape, x: trace(original, tape, embed(x)), free.sum())
    except TooLargeError:
        return None
    start, lower, upper = whole_start[free], lower[free], upper[free]
    problem = Problem(name, objective, start, common_step(start, lower, upper), lower, upper)
    check_translation(problem, lambda x: original.fx(embed(x)))
    return problem


def problems(held_out: bool) -> list[Problem]:
    """In alphabetical order, problems go to the tuning half and the held-out half in turn."""
    half = tqdm(names()[held_out::2], "translating CUTEst", delay=1, disable=None)
    built = [cached(f"problems/cutest/{name}", partial(build, name)) for name in half]
    return [problem for problem in built if problem is not None]
