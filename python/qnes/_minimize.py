"""`minimize`, which follows SciPy's conventions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, nullcontext, suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._constraints import Constraint, ConstraintsLike, Layout, parse
from ._engine import JournalError, Path
from ._history import read_log
from ._library import Array
from ._numbers import show
from ._objective import WithConstraints, bind
from ._progress import progress_bar
from ._run import Run
from ._scipy import SciPyOptions, translate
from ._settings import BoundsLike, start_of
from ._workers import Deliver, Evaluator, Workers, evaluator_for

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _constraints_in(journal: Path | None) -> int:
    with suppress(JournalError):  # no file yet, or a fault that opening it will report
        if journal is not None and (rows := read_log(journal, 1).history().constraints) is not None:
            return rows.size
    return 0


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


def _measure(
    constraints: list[Constraint], evaluator: Evaluator, x0: ArrayLike, options: dict[str, Any]
) -> tuple[Layout, Evaluator]:
    """Learns the constraints' sizes from the start's evaluation, which the run then reuses."""
    # A stand-in for the run, so that a wrong argument is refused before anything is paid for.
    stand_in = Run(x0, None, **{**options, "constraint_tol": None})
    start, outcomes = stand_in.ask()[:1], []
    with stand_in.keeping_result():
        evaluator.evaluate(start.copy(), lambda _, outcome: outcomes.append(outcome))
        layout = Layout.of_values(constraints, outcomes[0][1])
    options["maxtime"] = stand_in.time_left()
    return layout, _remembering(evaluator, start[0], outcomes[0])


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    *,
    bounds: BoundsLike = None,
    constraints: ConstraintsLike = None,
    workers: Workers = 1,
    journal: Path | None = None,
    verify_journal: bool = True,
    callback: Callable[..., object] | None = None,
    progress: bool = False,
    history: bool = True,
    maxiter: float | None = None,
    maxtime: float | None = None,
    disp: bool = False,
    **options: Unpack[SciPyOptions],
) -> OptimizeResult:
    """Minimises `fun(x, *args)` from `x0`. Also a `method=` for scipy.optimize.minimize.

    bounds: a Bounds, or a (lower, upper) for each variable, with None for no bound.
    constraints: SciPy's dictionaries, LinearConstraint and NonlinearConstraint. For each whose
        function is None, `fun` returns that value too: `(value, constraint, ...)`.
    workers: a number of processes (-1: all cores), a map, an Executor or a Dask client.
    journal: a CSV file that keeps every evaluation. The same call again resumes from it.
    verify_journal: on resuming, repeat an evaluation to see that the objective is the same.
    callback: `callback(x)` or `callback(intermediate_result)`, after each batch. It may raise
        StopIteration.
    progress: show a tqdm bar.
    maxtime: seconds after which no further evaluation is begun.
    options: step, stopval, ftol_rel, ftol_abs, xtol_rel (1e-8), xtol_abs, both_tolerances,
        x_weights, constraint_tol, maxeval, seed, population, concurrency, variant, restarts and
        refine_hessian; and those of SciPy's methods, such as maxfev, xatol and rhobeg.

    Any exception, KeyboardInterrupt too, is passed on with the result so far as its attribute
    `qnes_result`. docs/qnes-module.md is the full reference.
    """
    bounds = list(bounds) if isinstance(bounds, Iterator) else bounds  # they are read twice
    x0, translated = translate(fun, x0, bounds, options)
    settings: dict[str, Any] = dict(bounds=bounds, history=history, maxiter=maxiter, **translated)
    settings["maxtime"] = maxtime
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {show(callback)}")
    parsed = parse(constraints, start_of(x0).size)
    objective = bind(fun, args)
    if parsed:
        objective = WithConstraints(objective, tuple(each.fun for each in parsed))
    with ExitStack() as stack:
        evaluator = stack.enter_context(evaluator_for(objective, workers))
        if settings.get("concurrency") is None:
            settings["concurrency"] = evaluator.concurrency
        layout = Layout.deduce(parsed, _constraints_in(journal)) if parsed else None
        if parsed and layout is None:
            layout, evaluator = _measure(parsed, evaluator, x0, settings)
        run = Run(x0, layout, journal=journal, verify_journal=verify_journal, **settings)
        stack.enter_context(run)
        stack.enter_context(run.keeping_result())
        run.verify_journal(evaluator)
        bar = progress_bar(run, settings.get("maxeval")) if progress else nullcontext(lambda: None)
        run.finish(evaluator, callback, stack.enter_context(bar))
    result = run.result()
    if disp:
        print(f"{result.message}: {result.fun:.10g} after {result.nfev} evaluations")
    return result
