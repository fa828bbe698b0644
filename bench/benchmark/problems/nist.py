"""NIST's nonlinear regression problems, from data/nist, with NLopt's default initial step."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..libnlopt import default_step
from ..problem import Problem, translate, unbounded
from ..workspace import ROOT

AT_ROUNDING_LEVEL = "Lanczos1"  # its certified residual cannot be had to six digits
DIGITS = 6
CHECK_TOLERANCE = 1e-8  # the certified parameters have 11 digits


def residual(model: str, observations: np.ndarray, parameters: np.ndarray) -> Any:
    y, *predictors = observations.T
    names = {**vars(np), "y": y, "x": predictors[0], "x1": predictors[0], "x2": predictors[-1]}
    names |= {f"b{index + 1}": value for index, value in enumerate(parameters)}
    measured, predicted = (eval(side, names) for side in model.split("="))
    return np.sum((measured - predicted) ** 2)


def from_both_starts(path: Path) -> list[Problem]:
    lines = path.read_text().splitlines()
    fields = dict(line.split(maxsplit=1) for line in lines if line[0].isalpha())
    rows = [line.split() for line in lines if not line[0].isalpha() and line[0] != "#"]
    n, minimum = int(fields["parameters"]), float(fields["residual"])
    *starts, certified, _ = np.array(rows[:n], dtype=float).T.copy()
    symbolic = partial(residual, fields["model"], np.array(rows[n:], dtype=float))
    objective = translate(lambda _, x: symbolic(x), n)
    np.testing.assert_allclose(objective(certified), minimum, CHECK_TOLERANCE, err_msg=path.stem)
    return [
        Problem(f"{path.stem} {i + 1}", objective, x, default_step(x), *unbounded(n), minimum)
        for i, x in enumerate(starts)
    ]


def problems() -> list[Problem]:
    files = (ROOT / "data" / "nist").glob("*.txt")
    paths = sorted(path for path in files if path.stem not in (AT_ROUNDING_LEVEL, "CMakeLists"))
    return [p for path in paths for p in from_both_starts(path)]


def target(problem: Problem) -> float:
    assert problem.minimum is not None
    return problem.minimum * (1 + 10.0**-DIGITS)
