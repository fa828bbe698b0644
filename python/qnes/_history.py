"""The evaluations of a run, from its result or from its journal."""

from __future__ import annotations

import array
import itertools
import math
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._engine import Path, journal_path, raise_for
from ._library import Array, Error, Row, Visitor, copy_from, lib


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


class Log:
    """A history that grows in place, so that it takes little more than its data's bytes."""

    def __init__(self, equalities: int = 0) -> None:
        self.equalities, self.maximize, self.residuals = equalities, False, 0
        self._x, self._fun, self._step_size, self._constraints = (
            array.array("d") for _ in range(4)
        )
        self._phase = array.array("L")
        self._phases: dict[str, int] = {}

    def extend(self, evaluations: Iterable[Evaluation]) -> None:
        for each in evaluations:
            self._x.frombytes(each.x.tobytes())
            self._fun.append(each.fun)
            self._step_size.append(each.step_size)
            self._constraints.frombytes(each.constraints.tobytes())
            self._phase.append(self._phases.setdefault(each.phase, len(self._phases)))

    def history(self) -> History:
        """Shares the log's memory, which cannot grow while that lives."""
        count = len(self._fun)
        x, constraints = (
            np.asarray(column).reshape(count, -1 if count else 0)
            for column in (self._x, self._constraints)
        )
        return History(
            x=x,
            fun=np.asarray(self._fun),
            step_size=np.asarray(self._step_size),
            phase=np.array(list(self._phases), dtype=np.str_)[np.asarray(self._phase)],
            maximize=self.maximize,
            constraints=constraints if constraints.size else None,
            equalities=self.equalities,
        )


def visit_rows(path: Path, visit: Callable[[Row], object]) -> None:
    """A row is valid during its visit."""
    raised: list[BaseException] = []

    def visitor(pointer: Any, _data: int | None) -> None:
        try:
            if not raised:
                visit(pointer.contents)
        except BaseException as error:  # ctypes would print it and go on
            raised.append(error)

    error = Error()
    name = os.fsencode(journal_path(path))
    raise_for(lib.qnes_journal_read(name, Visitor(visitor), None, error), error)
    if raised:
        raise raised[0]


def read_log(path: Path, count: float = math.inf) -> Log:
    """The first `count` rows of a journal."""
    log, numbers = Log(), itertools.count()

    def visit(row: Row) -> None:
        log.equalities, log.maximize = row.equalities, bool(row.maximize)
        log.residuals = row.residual_count
        if next(numbers) < count:
            point = copy_from(row.point, row.n)
            constraints = copy_from(row.constraints, row.inequalities + row.equalities)
            phase = row.phase.decode(errors="replace")
            log.extend([Evaluation(point, row.value, constraints, row.step_size, phase)])

    visit_rows(path, visit)
    return log


def read_journal(path: Path) -> History:
    """Reads a journal without changing it, even while a run writes to it."""
    return read_log(path).history()
