"""NIST's nonlinear regression problems, from data/nist, with NLopt's default initial step."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

from ..libnlopt import default_step
from ..problem import Problem, translate, unbounded
from ..workspace import ROOT

AT_ROUNDING_LEVEL = "Lanczos1"  # its certified residual cannot be had to six digits
DIGITS = 6
CHECK_TOLERANCE = 1e-8  # the certified parameters have 11 digits


@dataclass(frozen=True)
class Dataset:
    name: str
    model: CodeType  # gives the residuals
    columns: dict[str, Any]  # the names that the model may use
    starts: list[np.ndarray]
    certified: np.ndarray
    deviations: np.ndarray  # of the certified parameters
    minimum: float

    def residuals(self, x: Iterable[Any]) -> np.ndarray:
        parameters = {f"b{index + 1}": value for index, value in enumerate(x)}
        return np.asarray(eval(self.model, self.columns, parameters))


def read(path: Path) -> Dataset:
    lines = path.read_text().splitlines()
    fields = dict(line.split(maxsplit=1) for line in lines if line[0].isalpha())
    rows = [line.split() for line in lines if not line[0].isalpha() and line[0] != "#"]
    n, minimum = int(fields["parameters"]), float(fields["residual"])
    *starts, certified, deviations = np.array(rows[:n], dtype=float).T.copy()
    y, *predictors = np.array(rows[n:], dtype=float).T
    columns = {**vars(np), "y": y, "x": predictors[0], "x1": predictors[0], "x2": predictors[-1]}
    model = compile("({}) - ({})".format(*fields["model"].split("=")), path.name, "eval")
    return Dataset(path.stem, model, columns, starts, certified, deviations, minimum)


@cache
def datasets() -> list[Dataset]:
    paths = sorted((ROOT / "data" / "nist").glob("*.txt"))
    return [read(path) for path in paths if path.stem not in (AT_ROUNDING_LEVEL, "CMakeLists")]


def from_both_starts(data: Dataset) -> list[Problem]:
    n, minimum = len(data.certified), data.minimum
    objective = translate(lambda _, x: np.sum(data.residuals(x) ** 2), n)
    np.testing.assert_allclose(
        objective(data.certified), minimum, CHECK_TOLERANCE, err_msg=data.name
    )
    return [
        Problem(f"{data.name} {i + 1}", objective, x, default_step(x), *unbounded(n), minimum)
        for i, x in enumerate(data.starts)
    ]


def problems() -> list[Problem]:
    return [problem for data in datasets() for problem in from_both_starts(data)]


def target(minimum: float | None) -> float:
    assert minimum is not None
    return minimum * (1 + 10.0**-DIGITS)
