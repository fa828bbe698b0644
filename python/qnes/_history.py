"""The evaluations of a run, from its result or from its journal."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._engine import raise_for
from ._library import Array, Error, Visitor, copy_from, lib


class Evaluation(NamedTuple):
    x: Array
    fun: float
    step_size: float
    phase: str


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """Arrays with an entry for each evaluation, in the order in which they were asked for."""

    x: Array
    fun: Array
    step_size: Array
    phase: NDArray[np.str_]
    maximize: bool = False

    def __len__(self) -> int:
        return len(self.fun)

    def __repr__(self) -> str:
        return f"<History of {len(self)} evaluations>"


def to_history(evaluations: Sequence[Evaluation], maximize: bool = False) -> History:
    return History(
        x=np.array([each.x for each in evaluations]) if evaluations else np.empty((0, 0)),
        fun=np.array([each.fun for each in evaluations]),
        step_size=np.array([each.step_size for each in evaluations]),
        phase=np.array([each.phase for each in evaluations], dtype=np.str_),
        maximize=maximize,
    )


def read_evaluations(path: str | os.PathLike[str]) -> tuple[list[Evaluation], bool]:
    """The rows of a journal, and whether its run maximised."""
    evaluations: list[Evaluation] = []
    maximize = False

    def visit(pointer: Any, _data: int | None) -> None:
        nonlocal maximize
        row = pointer.contents
        maximize = bool(row.maximize)
        point = copy_from(row.point, row.n)
        evaluations.append(Evaluation(point, row.value, row.step_size, row.phase.decode()))

    error = Error()
    raise_for(lib.qnes_journal_read(os.fsencode(path), Visitor(visit), None, error), error)
    return evaluations, maximize


def read_journal(path: str | os.PathLike[str]) -> History:
    """Reads a journal without changing it, even while a run writes to it."""
    return to_history(*read_evaluations(path))
