"""The ask/tell loop, which `minimize` runs too."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._engine import Engine, JournalWarning, describe
from ._history import Evaluation, read_evaluations, to_history
from ._library import MAXEVAL_REACHED, OK, Array
from ._settings import BoundsLike, Options, make_settings

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

STOPPED = 99  # SciPy's status for a run that a callback has stopped


def _scalar(value: Any) -> float:
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "fiubO" or array.item() is None:
        raise TypeError(f"the objective's value must be one real number, not {value!r}")
    return float(array.item())


class Optimizer:
    """QN-ES for a caller who evaluates the points::

        with qnes.Optimizer(x0, journal="run.csv") as optimizer:
            while not optimizer.done:
                optimizer.tell([f(x) for x in optimizer.ask()])
        result = optimizer.result()

    The keywords are those of `minimize`. Use it from one thread at a time.
    """

    def __init__(
        self,
        x0: ArrayLike,
        *,
        bounds: BoundsLike = None,
        journal: str | os.PathLike[str] | None = None,
        history: bool = True,
        maxiter: float | None = None,
        **options: Unpack[Options],
    ) -> None:
        self._maxiter = math.inf if maxiter is None else float(maxiter)
        self._journal = None if journal is None else os.path.abspath(journal)
        self._engine = Engine(make_settings(x0, bounds, options), self._journal)
        self._restarts = bool(options.get("restarts"))
        self._history: list[Evaluation] | None = [] if history else None
        self._closed = False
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

    def tell(self, values: Iterable[float]) -> None:
        """Takes a value for each point of the last `ask`, in order. NaN: cannot be evaluated."""
        numbers = [_scalar(value) for value in values]
        if len(numbers) != len(self._asked):
            raise ValueError(f"{len(self._asked)} points were asked for, not {len(numbers)}")
        self._accept(dict(enumerate(numbers)))

    def tell_one(self, index: int, value: float) -> None:
        """Takes the value of row `index` of the last `ask`, and writes it to the journal."""
        self._accept({index: _scalar(value)})

    def progress(self) -> OptimizeResult:
        """`x`, `fun`, `nfev`, `nit`, `step_size` and `phase`, at little cost."""
        x, fun = self._engine.best()
        for each in self._told_in_order():
            if math.isfinite(each.fun) and not each.fun >= fun:
                x, fun = each.x.copy(), each.fun
        return OptimizeResult(
            x=x,
            fun=fun,
            nfev=self._batch_begins + len(self._told),
            nit=self._engine.iterations,
            step_size=self._step_size,
            phase=self._phase,
        )

    def result(self) -> OptimizeResult:
        """The result so far, which counts the values of an unfinished batch too."""
        result = self.progress()
        del result["step_size"], result["phase"]
        matrix, quality = self._engine.inverse_hessian()
        result.update(
            status=self._status,
            success=self._succeeded(),
            message=self._message(),
            hess_inv=matrix,
            hess_inv_quality=quality,
            nfev_replayed=result.nfev - self._paid,
        )
        if self._history is not None:
            result["history"] = to_history(self._history + self._told_in_order())
        return result

    def _succeeded(self) -> bool:
        if self._status == MAXEVAL_REACHED:
            return self._restarts
        return self._status > OK and self._status != STOPPED

    def _message(self) -> str:
        own = {OK: "the run has not ended", STOPPED: "maxiter was reached"}
        return own.get(self._status) or describe(self._status)

    def _accept(self, values: dict[int, float]) -> None:
        """The run takes the values even where the journal cannot."""
        if self._closed:
            raise RuntimeError("the run has ended, or the optimizer was closed")
        for index in values:
            if not 0 <= index < len(self._asked) or self._asked[index] in self._told:
                raise ValueError(f"point {index} of the last ask() does not await a value")
        self._paid += len(values)
        for index, value in values.items():
            self._note(self._asked[index], value)
        try:
            for index, value in values.items():
                self._engine.record(self._asked[index], value)
        finally:
            self._advance()

    def _note(self, place: int, value: float) -> None:
        self._told[place] = Evaluation(self._points[place], value, self._step_size, self._phase)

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
        self._engine.tell(np.array([each.fun for each in batch]))
        self._asked, self._told, self._batch_begins = [], {}, self._engine.evaluations
        if self._history is not None:
            self._history += batch

    def _begin_batch(self) -> None:
        self._status, self._points = self._engine.ask()
        self._step_size, self._phase = self._engine.step_size, self._engine.phase
        self._batch_begins = self._engine.evaluations
        self._follow_divergence()
        if not self.done and self._batch_begins > 0 and self._engine.iterations >= self._maxiter:
            self._status, self._points = STOPPED, self._points[:0]
        for place in range(len(self._points)):
            value = self._engine.recall(place)
            if value is not None:
                self._note(place, value)

    def _follow_divergence(self) -> None:
        """After a divergence, now or in an earlier run, the engine skips rows of the journal."""
        if self._journal and self._history is not None and len(self._history) < self._batch_begins:
            self._history = read_evaluations(self._journal)[0][: self._batch_begins]
        if not self._warned and (message := self._engine.divergence):
            self._warned = True
            warnings.warn(message, JournalWarning, stacklevel=2)
