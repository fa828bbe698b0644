"""CUTEst's unconstrained and bound-constrained problems, from S2MPJ in optiprofiler."""

import copy
import csv
import importlib
import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest import mock

import numpy as np
from tqdm import tqdm

from ..problem import Problem, check_translation, translate
from ..tracing import Tape, TooLargeError, scalar, symbolic_zeros
from ..workspace import cached

MIN_DIMENSION = 2  # NEWUOA and BOBYQA need two variables
MAX_DIMENSION = 50
INFINITE_BOUND = 1e20  # CUTEst's convention


def s2mpj_folder() -> Path:
    package = importlib.util.find_spec("optiprofiler")
    assert package is not None and package.origin is not None
    return Path(package.origin).parent / "problem_libs" / "s2mpj"


def catalogue() -> list[dict[str, str]]:
    with (s2mpj_folder() / "probinfo_python.csv").open() as table:
        return list(csv.DictReader(table))


def names() -> list[str]:
    rows = [row for row in catalogue() if row["ptype"] in ("u", "b")]
    return sorted(row["problem_name"] for row in rows if int(row["dim"]) <= MAX_DIMENSION)


def load(name: str) -> Any:
    source = s2mpj_folder() / "src"
    with mock.patch("sys.path", [str(source), str(source / "python_problems"), *sys.path]):
        return getattr(importlib.import_module(name), name)()


@contextmanager
def traceable(original: Any, tape: Tape) -> Iterator[Any]:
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
        yield traced


def common_step(start: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """Moré and Wild's step, cut to a quarter of a variable's range as NLopt's default is."""
    return np.asarray(np.minimum(max(1, abs(start).max()), (upper - lower) / 4))


class FreeVariables:
    """Those of a problem that its bounds do not fix."""

    def __init__(self, original: Any) -> None:
        lower, upper = original.xlower.ravel(), original.xupper.ravel()
        lower = np.where(lower <= -INFINITE_BOUND, -np.inf, lower)
        upper = np.where(upper >= INFINITE_BOUND, np.inf, upper)
        self.whole_start, self.mask = np.clip(original.x0.ravel(), lower, upper), lower < upper
        self.count = int(self.mask.sum())
        self.lower, self.upper = lower[self.mask], upper[self.mask]

    def start_step_and_bounds(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        start = self.whole_start[self.mask]
        return start, common_step(start, self.lower, self.upper), self.lower, self.upper

    def embed(self, x: np.ndarray) -> np.ndarray:
        whole: np.ndarray = self.whole_start.astype(x.dtype)
        whole[self.mask] = x
        return whole


def build(name: str) -> Problem | None:
    """The problem in its free variables, or None if the benchmark leaves it out."""
    original = load(name)
    free = FreeVariables(original)
    if free.count < MIN_DIMENSION:
        return None

    def symbolic(tape: Tape, x: np.ndarray) -> Any:
        with traceable(original, tape) as traced:
            return traced.fx(free.embed(x))

    try:
        objective = translate(symbolic, free.count)
    except TooLargeError:
        return None
    problem = Problem(name, objective, *free.start_step_and_bounds())
    check_translation(problem, lambda x: original.fx(free.embed(x)))
    return problem


def problems(held_out: bool) -> list[Problem]:
    """In alphabetical order, problems go to the tuning half and the held-out half in turn."""
    half = tqdm(names()[held_out::2], "translating CUTEst", delay=1, disable=None)
    built = [cached(f"problems/cutest/{name}", partial(build, name)) for name in half]
    return [problem for problem in built if problem is not None]
