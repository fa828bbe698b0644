"""The ask/tell loop, which `minimize` and the fits run too."""

from __future__ import annotations

import copy
import math
import os
import time
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._best import Best, best_of
from ._caller import warn
from ._engine import Engine, JournalError, JournalWarning, Path, describe, journal_path
from ._history import Evaluation, History, Log, read_log
from ._library import JOURNAL_ERROR, MAXEVAL_REACHED, OK, Array, Settings
from ._numbers import constraint_values, number, objective_value, residual_vector
from ._settings import BoundsLike, Options, bounds_of, make_settings

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

STOPPED = 99  # SciPy's status for a run that a callback has stopped
OUT_OF_TIME = "maxtime was reached"


def _deadline(maxtime: float | None) -> float:
    seconds = 0 if maxtime is None else number("maxtime", maxtime)
    if not seconds >= 0:
        raise ValueError(f"maxtime must be a number of seconds, or 0 for no limit, not {seconds}")
    return time.monotonic() + (seconds or math.inf)


def _rows(constraints: ArrayLike | None, shape: tuple[int, ...]) -> Array:
    """The last axis may be left out if it has one entry, and all of it if it has none."""
    given = () if constraints is None else constraints
    array = constraint_values("the constraints' values", given, "x[0] - 1")
    if shape not in (array.shape, (*array.shape, 1)) and (array.size or math.prod(shape)):
        raise ValueError(f"the constraints' values must have the shape {shape}, not {array.shape}")
    return array.reshape(shape).copy()


def _sum_of_squares(residuals: Array) -> float:
    with np.errstate(all="ignore"):
        return float(residuals @ residuals)


class Optimizer:
    """QN-ES for a caller who evaluates the points::

        with qnes.Optimizer(x0, journal="run.csv") as optimizer:
            while not optimizer.done:
                optimizer.tell([f(x) for x in optimizer.ask()])
        result = optimizer.result()

    The keywords are those of `minimize`. But constraints are given by their numbers: `inequalities`
    that hold where c(x) <= 0, and `equalities`. With a number of `residuals`, each value is a
    vector whose sum of squares is minimised. Use it from one thread at a time.
    """

    def __init__(
        self,
        x0: ArrayLike,
        *,
        bounds: BoundsLike = None,
        inequalities: int = 0,
        equalities: int = 0,
        residuals: int = 0,
        journal: Path | None = None,
        verify_journal: bool = True,
        history: bool = True,
        maxiter: float | None = None,
        maxtime: float | None = None,
        **options: Unpack[Options],
    ) -> None:
        self._maxiter = math.inf if maxiter is None else number("maxiter", maxiter)
        self._deadline = _deadline(maxtime)
        self._journal = None if journal is None else os.path.abspath(journal_path(journal))
        self._settings = make_settings(
            x0,
            bounds,
            options,
            inequalities=inequalities,
            equalities=equalities,
            residuals=residuals,
        )
        self._engine = self._open(self._settings, bool(verify_journal))
        self._log = Log(self._settings.equalities) if history else None
        self._status: int = OK
        self._points: Array = np.empty((0, self._engine.n))  # the current batch
        self._outputs: Array = np.empty((0, 0))  # a row for each of its points
        self._batch_begins = 0  # the evaluations before it
        self._closed = False
        self._reason_to_stop = ""
        self._warned = False
        self._paid = 0  # values told by the caller, as against those replayed
        self._asked: list[int] = []  # the places in the batch of the points last asked for
        self._told: dict[int, Evaluation] = {}  # by place in the batch
        try:
            self._begin_batch()
            self._advance()
        except BaseException:  # in a notebook, the traceback would keep the journal locked
            self.close()
            raise

    def _open(self, settings: Settings, verify_journal: bool) -> Engine:
        return Engine(settings, self._journal, verify_journal)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Releases the journal, as the end of the run does. `result` still works."""
        self._closed = True
        self._engine.close_journal()

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        return self._status != OK

    def ask(self) -> Array:
        """The points of the current batch that lack a value, one in each row."""
        self._asked = [place for place in range(len(self._points)) if place not in self._told]
        return self._points[self._asked]

    def tell(self, values: Iterable[ArrayLike], constraints: ArrayLike | None = None) -> None:
        """Takes a value for each point of the last `ask`, in order. NaN: cannot be evaluated.

        `constraints` has a row for each point: the inequalities, and then the equalities.
        """
        numbers = [self._outputs_of(value) for value in values]
        if len(numbers) != len(self._asked):
            raise ValueError(f"{len(self._asked)} points were asked for, not {len(numbers)}")
        rows = _rows(constraints, (len(numbers), self._engine.m))
        self._accept(dict(enumerate(zip(numbers, rows))))

    def tell_one(self, index: int, value: ArrayLike, constraints: ArrayLike | None = None) -> None:
        """Takes the values of row `index` of the last `ask`, and writes them to the journal."""
        self._accept({index: (self._outputs_of(value), _rows(constraints, (self._engine.m,)))})

    def progress(self) -> OptimizeResult:
        """`x`, `fun`, `maxcv`, `nfev`, `nit`, `step_size` and `phase`, at little cost."""
        best = self._best()
        return OptimizeResult(
            x=best.x.copy(),
            fun=best.fun,
            maxcv=float(best.violations.max(initial=0)),
            nfev=self._batch_begins + len(self._told),
            nit=self._engine.iterations,
            step_size=self._step_size,
            phase=self._phase,
        )

    def result(self) -> OptimizeResult:
        """The result so far, which counts the values of an unfinished batch too."""
        try:
            return self._result()
        except MemoryError:
            if self._log is None:
                raise
        self._drop_history()
        return self._result()

    def _result(self) -> OptimizeResult:
        result = self.progress()
        del result["step_size"], result["phase"]
        matrix, quality = self._engine.inverse_hessian()
        multipliers, active = self._engine.multipliers()
        lower, upper = bounds_of(self._settings)
        result.update(
            status=self._status,
            success=self._succeeded(),
            message=self._message(),
            multipliers=multipliers,
            active_constraints=active,
            active_bounds=np.select([result.x == lower, result.x == upper], [-1, 1]),
            hess_inv=matrix,
            hess_inv_quality=quality,
            nfev_replayed=result.nfev - self._paid,
        )
        if self._engine.residuals:
            result["residuals"] = self._best_residuals()
            result["jac"], result["jac_quality"] = self._engine.jacobian()
        if self._log is not None:
            result["history"] = self._history(self._log)
        return result

    def _history(self, log: Log) -> History:
        if not self.done:
            log = copy.deepcopy(log)
            log.extend(self._told_in_order())
        return log.history()

    def _keep(self, evaluations: list[Evaluation]) -> None:
        try:
            if self._log is not None:
                self._log.extend(evaluations)
        except MemoryError:
            self._drop_history()

    def _drop_history(self) -> None:
        self._log = None
        warn("there is no memory for the history, so the result will have none", RuntimeWarning)

    def _best(self) -> Best:
        return best_of(self._engine, self._settings, self._told_in_order())

    def _best_residuals(self) -> Array:
        best = self._best().x
        places = [place for place, each in self._told.items() if each.x is best]
        return np.array(self._outputs[places[0]]) if places else self._engine.best_residuals()

    def _stop(self, reason: str) -> None:
        """Ends the run early, and has the engine settle which point is the best feasible one."""
        if self.done:
            return
        if self._engine.m > 0:
            constraints = np.full((len(self._points), self._engine.m), np.nan)
            for place, each in self._told.items():
                constraints[place] = each.constraints
            self._engine.tell_last(self._outputs, constraints)
        self._status, self._reason_to_stop, self._points = STOPPED, reason, self._points[:0]
        self._keep(self._told_in_order())

    def _is_late(self) -> bool:
        """A replay is never cut short."""
        return self._paid > 0 and time.monotonic() >= self._deadline

    def _succeeded(self) -> bool:
        if self._status == MAXEVAL_REACHED:
            return bool(self._settings.restarts)
        if self._reason_to_stop == OUT_OF_TIME:
            return bool(self._settings.restarts) and self._best().rank[0] == 0
        return self._status > OK and self._status != STOPPED

    def _message(self) -> str:
        own = "the run has not ended" if self._status == OK else self._reason_to_stop
        message = own or describe(self._status)
        best = self._best()
        if best.worst is None:
            return message
        name = self._name(best.worst)
        if self._engine.lacks_constraint():
            cause = f"{name} was not finite where the objective was"
            return f"{message}; {cause}" if own else cause
        return f"{message}; {name} is violated by {best.violations[best.worst]:.3g}"

    def _name(self, constraint: int) -> str:
        return f"constraint {constraint}"

    def _outputs_of(self, value: ArrayLike) -> Array:
        count = self._engine.residuals
        return residual_vector(value, count) if count else np.array([objective_value(value)])

    def _accept(self, outcomes: dict[int, tuple[Array, Array]]) -> None:
        """The run takes the values even where the journal cannot."""
        if self._closed:
            raise RuntimeError("the run has ended, or the optimizer was closed")
        for index in outcomes:
            if not 0 <= index < len(self._asked) or self._asked[index] in self._told:
                raise ValueError(f"point {index} of the last ask() does not await a value")
        verifying = self._engine.verifying  # such a value is compared, and no part of the run
        if not verifying:
            self._paid += len(outcomes)
            for index, outcome in outcomes.items():
                self._note(self._asked[index], *outcome)
        try:
            for index, outcome in outcomes.items():
                self._engine.record(self._asked[index], *outcome)
        finally:
            if verifying and outcomes:
                self._begin_batch()
            self._advance()

    def _note(self, place: int, outputs: Array, constraints: Array) -> None:
        point, self._outputs[place] = self._points[place], outputs
        value = _sum_of_squares(self._outputs[place]) if self._engine.residuals else outputs.item()
        self._told[place] = Evaluation(point, value, constraints, self._step_size, self._phase)

    def _told_in_order(self) -> list[Evaluation]:
        return [self._told[place] for place in sorted(self._told)]

    def _advance(self) -> None:
        """Goes on until a point lacks a value, or the run has ended."""
        while not self.done and len(self._told) == len(self._points):
            self._finish_batch()
            self._begin_batch()
        if self.done:
            self.close()

    def _finish_batch(self) -> None:
        batch = self._told_in_order()
        self._engine.tell(self._outputs, np.array([each.constraints for each in batch]))
        self._told, self._batch_begins = {}, self._engine.evaluations
        self._keep(batch)

    def _begin_batch(self) -> None:
        self._asked, self._outputs = [], np.empty((0, 0))  # two batches' residuals may not fit
        self._status, self._points = self._engine.ask()
        self._outputs = np.full((len(self._points), self._engine.residuals or 1), np.nan)
        self._step_size, self._phase = self._engine.step_size, self._engine.phase
        if self._engine.verifying:
            return
        has_skipped = self._batch_begins != self._engine.evaluations
        self._batch_begins = self._engine.evaluations
        if self._batch_begins > 0 and self._engine.iterations >= self._maxiter:
            self._stop("maxiter was reached")
        if self._is_late():
            self._stop(OUT_OF_TIME)
        for place in range(len(self._points)):
            if outcome := self._engine.recall(place):
                self._note(place, *outcome)
        if has_skipped:
            self._read_skipped_rows()
        self._report_divergence()

    def _read_skipped_rows(self) -> None:
        """After a divergence, now or in an earlier run, the engine skips rows of the journal."""
        if self._journal is None or self._log is None:
            return
        end = self._batch_begins
        if self._told:  # where rows were deleted, this batch stands earlier than its count says
            first = self._told_in_order()[0].x
            points = read_log(self._journal, end + 1).history().x
            end = int(max(np.flatnonzero((points == first).all(axis=1)), default=end))
        self._log = read_log(self._journal, end)
        self._log.equalities = self._settings.equalities  # the file may have lost its settings

    def _report_divergence(self) -> None:
        message = self._engine.divergence
        if message and self._status == JOURNAL_ERROR:
            self.close()
            raise JournalError(message)
        if message and not self._warned:
            self._warned = True
            warn(message, JournalWarning)
