"""A qnes_solver and its journal as one Python object, with statuses turned into exceptions."""

from __future__ import annotations

import math
import os
import weakref
from ctypes import byref, c_double, c_int, c_size_t, c_void_p
from typing import Union

import numpy as np
from numpy.typing import NDArray

from . import _library
from ._library import Array, Doubles, Error, Settings, copy_from, lib, to_c
from ._numbers import show

Path = Union[str, "os.PathLike[str]"]


class JournalError(OSError):
    """A journal is damaged, of another problem, in use, or cannot be written."""


class JournalWarning(UserWarning):
    """A replay has diverged, so the run continues from the journal's best point."""


_EXCEPTIONS: dict[int, type[Exception]] = {
    _library.OUT_OF_MEMORY: MemoryError,
    _library.WRONG_ORDER: RuntimeError,
    _library.JOURNAL_ERROR: JournalError,
}


def raise_for(status: int, error: Error) -> None:
    if status != _library.OK:
        raise _EXCEPTIONS.get(status, ValueError)(error.message.decode(errors="replace"))


def journal_path(path: Path) -> str:
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise TypeError(f"journal must be the path of a file, not {show(path)}")
    return os.fsdecode(path)


def describe(status: int) -> str:
    return str(lib.qnes_describe(status).decode())


class Engine:
    def __init__(self, settings: Settings, journal: str | None, verify_journal: bool) -> None:
        self.n: int = settings.n
        self.m: int = settings.inequalities + settings.equalities
        self._solver, self._journal, error = c_void_p(), c_void_p(), Error()
        path = None if journal is None else os.fsencode(journal)
        status = lib.qnes_journal_open(path, settings, 0, self._journal, self._solver, error)
        raise_for(status, error)
        weakref.finalize(self, lib.qnes_destroy, self._solver)
        self._release_journal = weakref.finalize(self, lib.qnes_journal_close, self._journal.value)
        lib.qnes_journal_set_verify(self._journal, verify_journal)

    def close_journal(self) -> None:
        self._journal.value = None
        self._release_journal()

    def ask(self) -> tuple[int, Array]:
        """The status, and a copy of the batch, which is empty once the run has ended."""
        points, count = Doubles(), c_size_t()
        status = lib.qnes_journal_ask(self._journal, self._solver, byref(points), count)
        return status, copy_from(points, count.value * self.n).reshape(count.value, self.n)

    def recall(self, index: int) -> tuple[float, Array] | None:
        value, constraints = c_double(), (c_double * self.m)()
        found = lib.qnes_journal_recall_constrained(self._journal, index, value, constraints)
        return (value.value, copy_from(constraints, self.m)) if found else None

    def record(self, index: int, value: float, constraints: Array) -> None:
        error, row = Error(), to_c(constraints)
        status = lib.qnes_journal_record_constrained(self._journal, index, value, row, error)
        raise_for(status, error)

    def tell(self, values: Array, constraints: Array) -> None:
        """An ending is left for the next `ask` to report."""
        lib.qnes_tell_constrained(self._solver, to_c(values), to_c(constraints), len(values))

    def tell_last(self, values: Array, constraints: Array) -> None:
        lib.qnes_tell_last(self._solver, to_c(values), to_c(constraints), len(values))

    def best(self) -> tuple[Array, float, Array]:
        point = copy_from(lib.qnes_best_point(self._solver), self.n)
        constraints = copy_from(lib.qnes_best_constraints(self._solver), self.m)
        return point, lib.qnes_best_value(self._solver), constraints

    def worst_constraint(self) -> int | None:
        """None if the best point is feasible."""
        worst = c_size_t()
        return worst.value if lib.qnes_infeasibility(self._solver, worst) > 0 else None

    def lacks_constraint(self) -> bool:
        """Whether the objective has had values, but only where the worst constraint had none."""
        return bool(lib.qnes_infeasibility(self._solver, None) == math.inf)

    def multipliers(self) -> tuple[Array, NDArray[np.bool_]]:
        """And which constraints are active."""
        multipliers, active = (c_double * self.m)(), (c_int * self.m)()
        lib.qnes_multipliers(self._solver, multipliers, active)
        return copy_from(multipliers, self.m), np.array(active[:], dtype=bool)

    def inverse_hessian(self) -> tuple[Array, str]:
        matrix = np.zeros((self.n, self.n))
        quality = lib.qnes_inverse_hessian(self._solver, matrix.ctypes.data_as(Doubles))
        return matrix, _library.HESSIAN_QUALITIES[quality]

    @property
    def divergence(self) -> str | None:
        message: bytes | None = lib.qnes_journal_divergence(self._journal)
        return message.decode(errors="replace") if message else None

    @property
    def verifying(self) -> bool:
        return bool(lib.qnes_journal_is_verifying(self._journal))

    @property
    def evaluations(self) -> int:
        return int(lib.qnes_evaluations(self._solver))

    @property
    def iterations(self) -> int:
        return int(lib.qnes_iterations(self._solver))

    @property
    def step_size(self) -> float:
        return float(lib.qnes_step_size(self._solver))

    @property
    def phase(self) -> str:
        return str(lib.qnes_phase(self._solver).decode())
