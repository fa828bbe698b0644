"""An Optimizer that has its points evaluated, and speaks of constraints as SciPy does."""

from __future__ import annotations

import math
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._caller import parameters_of
from ._constraints import Layout
from ._engine import Contradiction, Engine
from ._library import INFEASIBLE, Doubles, Settings, to_c
from ._optimizer import OUT_OF_TIME, Optimizer
from ._workers import Evaluator

BY_CALLBACK = "the callback raised StopIteration"
MOST_NAMES = 10  # of constraints, in one message


class _Late(Exception):
    """Has an evaluator begin no more points, and deliver those that are under way."""


class Run(Optimizer):
    def __init__(self, x0: ArrayLike, layout: Layout | None, **options: Any) -> None:
        self._layout = layout
        if layout is not None:
            options.update(inequalities=layout.inequalities, equalities=layout.equalities)
            if options.get("constraint_tol") is not None:
                options["constraint_tol"] = layout.tolerances(options["constraint_tol"])
        super().__init__(x0, **options)

    def _open(self, settings: Settings, verify_journal: bool) -> Engine:
        if self._layout is not None:
            rows: list[Any] = [
                row if row is None else to_c(row) for row in self._layout.linear_rows()
            ]
            settings.linear = (Doubles * len(rows))(*rows) if any(rows) else None
            settings.keep_feasible = self._layout.keep_feasible
        try:
            return super()._open(settings, verify_journal)
        except Contradiction as error:
            raise Contradiction(self._reword(str(error))) from None

    def _reword(self, contradiction: str) -> str:
        """The engine's sentence ends in the numbers of its rows."""
        opening, rows = contradiction.rstrip("0123456789, "), re.findall(r"\d+", contradiction)
        names = [self._name(int(row)) for row in rows]
        more = " and others" if len(names) > MOST_NAMES else ""
        return f"{opening}: {', '.join(names[:MOST_NAMES])}{more}"

    def give_up(self, reason: str) -> OptimizeResult:
        """Ends a run that has not begun as infeasible."""
        self._stop(reason)
        self._status = INFEASIBLE
        result = self.result()
        result["maxcv"] = math.nan
        return result

    def _result(self) -> OptimizeResult:
        result = super()._result()
        if self._layout is not None:
            result["multipliers"] = self._layout.multipliers(result.multipliers)
            result["active_constraints"] = self._layout.active(result.active_constraints)
        return result

    @contextmanager
    def keeping_result(self) -> Iterator[None]:
        """Gives the result so far to whatever is raised."""
        try:
            yield
        except BaseException as error:
            self._stop(f"stopped by {type(error).__name__}")
            with suppress(AttributeError):  # a frozen exception, or notes before Python 3.11
                raised: Any = error
                raised.qnes_result = self.result()
                raised.add_note("The result so far is in this exception's qnes_result.")
            raise

    def time_left(self) -> float:
        """As a `maxtime`, for which 0 would mean no limit."""
        return max(self._deadline - time.monotonic(), sys.float_info.min)

    def verify_journal(self, evaluator: Evaluator) -> None:
        while not self.done and self._engine.verifying:
            evaluator.evaluate(self.ask(), self._deliver)

    def finish(
        self, evaluator: Evaluator, callback: Callable[..., object] | None, show: Callable[[], None]
    ) -> None:
        def deliver(index: int, outcome: Any) -> None:
            self._deliver(index, outcome)
            show()
            if self._is_late():
                raise _Late

        names = [each.name for each in parameters_of(callback)] if callback is not None else []
        while not self.done:
            try:
                evaluator.evaluate(self.ask(), deliver)
            except _Late:
                self._stop(OUT_OF_TIME)
            if callback is not None:
                self._call_back(callback, takes_result=names == ["intermediate_result"])

    def _deliver(self, index: int, outcome: Any) -> None:
        if self._layout is None:
            self.tell_one(index, outcome)
        else:
            self.tell_one(index, outcome[0], self._layout.rows(outcome[1]))

    def _call_back(self, callback: Callable[..., object], takes_result: bool) -> None:
        try:
            if takes_result:
                callback(intermediate_result=self._intermediate_result())
            else:
                callback(self.progress().x)
        except StopIteration:
            self._stop(BY_CALLBACK)

    def _intermediate_result(self) -> OptimizeResult:
        return self.progress()

    def _name(self, constraint: int) -> str:
        return self._layout.name(constraint) if self._layout else super()._name(constraint)
