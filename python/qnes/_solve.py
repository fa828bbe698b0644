"""A run from its arguments to its result, for `minimize` and the fits alike."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack, nullcontext, suppress
from functools import partial
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._constraints import Constraint, ConstraintsLike, Layout, parse, warn_if_outside
from ._engine import Contradiction, JournalError, Path
from ._history import read_log
from ._library import Array
from ._numbers import show
from ._objective import Objective, WithConstraints
from ._progress import progress_bar
from ._run import Run
from ._settings import start_of
from ._workers import Deliver, Evaluator, Workers, evaluator_for

# The number of residuals, or a function that counts them in the objective's first value.
Count = Union[int, Callable[[Any], int]]


def _sizes_in(journal: Path | None) -> tuple[int, int]:
    """The numbers of constraints and of residuals."""
    with suppress(JournalError):  # no file yet, or a fault that opening it will report
        if journal is not None:
            log = read_log(journal, 1)
            constraints = log.history().constraints
            return 0 if constraints is None else constraints.size, log.residuals
    return 0, 0


def _remembering(evaluator: Evaluator, point: Array, outcome: Any) -> Evaluator:
    """Gives the outcome, once, in place of evaluating a batch's first point."""
    unused = [outcome]

    def evaluate(points: Array, deliver: Deliver) -> None:
        if unused and np.array_equal(points[0], point):
            deliver(0, unused.pop())
            evaluator.evaluate(points[1:], lambda index, value: deliver(index + 1, value))
        else:
            evaluator.evaluate(points, deliver)

    return evaluator._replace(evaluate=evaluate)


def _stand_in(
    make: Callable[..., Run], layout: Layout | None, residuals: Count, settings: dict[str, Any]
) -> Run:
    """A run that needs none of the sizes which only an evaluation can tell."""
    if np.ndim(settings.get("constraint_tol", 0)) > 0:
        settings = {**settings, "constraint_tol": None}
    return make(layout, residuals=1 if callable(residuals) else residuals, **settings)


def _measure(
    stand_in: Run, constraints: list[Constraint], residuals: Count, evaluator: Evaluator
) -> tuple[Layout, int, Evaluator]:
    """Learns the sizes from the start's evaluation, which the run then reuses."""
    start, outcomes = stand_in.ask()[:1], []
    with stand_in.keeping_result():
        evaluator.evaluate(start.copy(), lambda _, outcome: outcomes.append(outcome))
        value, values = outcomes[0]
        layout = Layout.of_values(constraints, values)
        count = residuals(value) if callable(residuals) else residuals
    return layout, count, _remembering(evaluator, start[0], outcomes[0])


def _begin(
    make: Callable[..., Run],
    constraints: list[Constraint],
    residuals: Count,
    evaluator: Evaluator,
    journal: Path | None,
    settings: dict[str, Any],
) -> tuple[Run, Evaluator]:
    layout = None
    if constraints or residuals:
        stored_constraints, stored_residuals = _sizes_in(journal)
        layout = Layout.deduce(constraints, stored_constraints)
        if callable(residuals) and stored_residuals:
            residuals = stored_residuals
        if layout is None or callable(residuals):
            # It refuses a wrong argument before anything is paid for, and moves the start inside.
            stand_in = _stand_in(make, Layout.of_linear(constraints), residuals, settings)
            layout, residuals, evaluator = _measure(stand_in, constraints, residuals, evaluator)
            settings = {**settings, "maxtime": stand_in.time_left()}
    return make(layout, residuals=residuals, journal=journal, **settings), evaluator


def solve(
    kind: Callable[..., Run],
    objective: Objective,
    x0: ArrayLike,
    residuals: Count,
    /,
    *,
    constraints: ConstraintsLike = None,
    workers: Workers = 1,
    journal: Path | None = None,
    callback: Callable[..., object] | None = None,
    progress: bool = False,
    **settings: Any,
) -> OptimizeResult:
    """The `settings` are keywords of Optimizer."""
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {show(callback)}")
    start = start_of(x0)
    parsed, make = parse(constraints, start.size), partial(kind, start)
    if parsed or residuals:
        objective = WithConstraints(objective, tuple(each.fun for each in parsed))
    with ExitStack() as stack:
        evaluator = stack.enter_context(evaluator_for(objective, workers))
        if settings.get("concurrency") is None:
            settings["concurrency"] = evaluator.concurrency
        try:
            run, evaluator = _begin(make, parsed, residuals, evaluator, journal, settings)
        except Contradiction as error:  # a result, as for any other infeasible problem
            return _stand_in(make, None, residuals, settings).give_up(str(error))
        stack.enter_context(run)
        stack.enter_context(run.keeping_result())
        warn_if_outside(parsed, start)
        run.verify_journal(evaluator)
        bar = progress_bar(run, settings.get("maxeval")) if progress else nullcontext(lambda: None)
        run.finish(evaluator, callback, stack.enter_context(bar))
    return run.result()
