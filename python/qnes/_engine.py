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
from ._library import Array, Doubles, Error, Settings, copy_from, in_place, lib, to_c
from ._numbers import show

Path = Union[str, "os.PathLike[str]"]


class JournalError(OSError):
    """A journal is damaged, of another problem, in use, or cannot be written."""


class JournalWarning(UserWarning):
    """The journal cannot be replayed exactly, so the run continues from its best point."""


class Contradiction(ValueError):
    """No point meets the declared linear constraints and the bounds."""


_EXCEPTIONS: dict[int, type[Exception]] = {
    _library.OUT_OF_MEMORY: MemoryError,
    _library.WRONG_ORDER: RuntimeError,
    _library.JOURNAL_ERROR: JournalError,
    _library.INFEASIBLE: Contradiction,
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
    """A point's `outputs` are its residuals, or in a run without any, its one value."""

    def __init__(self, settings: Settings, journal: str | None, verify_journal: bool) -> None:
        self.n: int = settings.n
        self.m: int = settings.inequalities + settings.equalities
        self.residuals: int = settings.residuals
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

    def recall(self, index: int) -> tuple[Array, Array] | None:
        if not self._journal:
            return None
        outputs, constraints = np.empty(self.residuals or 1), (c_double * self.m)()
        if lib.qnes_journal_recall_residuals(self._journal, index, in_place(outputs), constraints):
            return outputs, copy_from(constraints, self.m)
        return None

    def record(self, index: int, outputs: Array, constraints: Array) -> None:
        if self._journal:
            error, rows = Error(), (to_c(outputs), to_c(constraints))
            raise_for(lib.qnes_journal_record_residuals(self._journal, index, *rows, error), error)

    def tell(self, outputs: Array, constraints: Array) -> None:
        """An ending is left for the next `ask` to report."""
        lib.qnes_tell_constrained(self._solver, in_place(outputs), to_c(constraints), len(outputs))

    def tell_last(self, outputs: Array, constraints: Array) -> None:
        lib.qnes_tell_last(self._solver, in_place(outputs), to_c(constraints), len(outputs))

    def best(self) -> tuple[Array, float, Array]:
        point = copy_from(lib.qnes_best_point(self._solver), self.n)
        constraints = copy_from(lib.qnes_best_constraints(self._solver), self.m)
        return point, lib.qnes_best_value(self._solver), constraints

    def best_residuals(self) -> Array:
        return copy_from(lib.qnes_best_residuals(self._solver), self.residuals)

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
        quality = lib.qnes_inverse_hessian(self._solver, in_place(matrix))
        return matrix, _library.HESSIAN_QUALITIES[quality]

    def jacobian(self) -> tuple[Array, str]:
        matrix = np.zeros((self.residuals, self.n))
        quality = lib.qnes_jacobian(self._solver, in_place(matrix))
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
