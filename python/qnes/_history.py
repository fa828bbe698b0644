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
    constraints: Array
    step_size: float
    phase: str


def violations(constraints: Array, equalities: int) -> Array:
    """By how much each constraint is missed. The last axis runs over them."""
    inequalities = constraints.shape[-1] - equalities
    below, beside = constraints[..., :inequalities], constraints[..., inequalities:]
    return np.concatenate([np.maximum(below, 0), np.abs(beside)], axis=-1)


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """Arrays with an entry for each evaluation, in the order in which they were asked for."""

    x: Array
    fun: Array
    step_size: Array
    phase: NDArray[np.str_]
    maximize: bool = False
    constraints: Array | None = None  # as the engine has them: c <= 0, and then c == 0
    equalities: int = 0

    @property
    def maxcv(self) -> Array:
        """The largest violation of a constraint at each point."""
        if self.constraints is None:
            return np.zeros(len(self))
        return np.asarray(violations(self.constraints, self.equalities).max(axis=1))

    def __len__(self) -> int:
        return len(self.fun)

    def __repr__(self) -> str:
        return f"<History of {len(self)} evaluations>"


def to_history(
    evaluations: Sequence[Evaluation], equalities: int, maximize: bool = False
) -> History:
    constraints = np.array([each.constraints for each in evaluations])
    return History(
        x=np.array([each.x for each in evaluations]) if evaluations else np.empty((0, 0)),
        fun=np.array([each.fun for each in evaluations]),
        step_size=np.array([each.step_size for each in evaluations]),
        phase=np.array([each.phase for each in evaluations], dtype=np.str_),
        maximize=maximize,
        constraints=constraints if constraints.size else None,
        equalities=equalities,
    )


def read_evaluations(path: str | os.PathLike[str]) -> tuple[list[Evaluation], int, bool]:
    """The rows of a journal, its number of equalities, and whether its run maximised."""
    evaluations: list[Evaluation] = []
    equalities, maximize = 0, False

    def visit(pointer: Any, _data: int | None) -> None:
        nonlocal equalities, maximize
        row = pointer.contents
        equalities, maximize = row.equalities, bool(row.maximize)
        point = copy_from(row.point, row.n)
        constraints = copy_from(row.constraints, row.inequalities + row.equalities)
        phase = row.phase.decode()
        evaluations.append(Evaluation(point, row.value, constraints, row.step_size, phase))

    error = Error()
    raise_for(lib.qnes_journal_read(os.fsencode(path), Visitor(visit), None, error), error)
    return evaluations, equalities, maximize


def read_journal(path: str | os.PathLike[str]) -> History:
    """Reads a journal without changing it, even while a run writes to it."""
    return to_history(*read_evaluations(path))
