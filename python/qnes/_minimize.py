"""`minimize`, which follows SciPy's conventions."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, nullcontext, suppress
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._objective import bind
from ._optimizer import STOPPED, Optimizer
from ._progress import progress_bar
from ._scipy import SciPyOptions, translate
from ._settings import BoundsLike
from ._workers import Evaluator, Workers, evaluator_for

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _takes_result(callback: Callable[..., object]) -> bool:
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # a built-in without a signature
        return False


def _reason_to_stop(optimizer: Optimizer, callback: Callable[..., object] | None) -> str | None:
    try:
        if callback is not None and _takes_result(callback):
            callback(intermediate_result=optimizer.progress())
        elif callback is not None:
            callback(optimizer.progress().x)
    except StopIteration:
        return "the callback raised StopIteration"
    return None


def _result(optimizer: Optimizer, reason_to_stop: str | None) -> OptimizeResult:
    result = optimizer.result()
    if not optimizer.done:
        result.update(status=STOPPED, message=reason_to_stop)
    return result


def _attach_result(error: BaseException, optimizer: Optimizer) -> None:
    with suppress(AttributeError):  # a frozen exception, or notes before Python 3.11
        raised: Any = error
        raised.qnes_result = _result(optimizer, f"stopped by {type(error).__name__}")
        raised.add_note("The result so far is in this exception's qnes_result.")


def _run(
    optimizer: Optimizer,
    evaluator: Evaluator,
    show: Callable[[], None],
    callback: Callable[..., object] | None,
) -> OptimizeResult:
    def deliver(index: int, value: float) -> None:
        optimizer.tell_one(index, value)
        show()

    reason = None
    try:
        while not optimizer.done and reason is None:
            evaluator.evaluate(optimizer.ask(), deliver)
            reason = _reason_to_stop(optimizer, callback)
    except BaseException as error:
        _attach_result(error, optimizer)
        raise
    return _result(optimizer, reason)


def minimize(
    fun: Callable[..., float],
    x0: ArrayLike,
    args: Any = (),
    *,
    bounds: BoundsLike = None,
    constraints: object = None,
    workers: Workers = 1,
    journal: str | os.PathLike[str] | None = None,
    callback: Callable[..., object] | None = None,
    progress: bool = False,
    history: bool = True,
    maxiter: float | None = None,
    disp: bool = False,
    **options: Unpack[SciPyOptions],
) -> OptimizeResult:
    """Minimises `fun(x, *args)` from `x0`. Also a `method=` for scipy.optimize.minimize.

    bounds: a Bounds, or a (lower, upper) for each variable, with None for no bound.
    workers: a number of processes (-1: all cores), a map, an Executor or a Dask client.
    journal: a CSV file that keeps every evaluation. The same call again resumes from it.
    callback: `callback(x)` or `callback(intermediate_result)`, after each batch. It may raise
        StopIteration.
    progress: show a tqdm bar.
    options: step, stopval, ftol_rel, ftol_abs, xtol_rel (1e-8), xtol_abs, x_weights, maxeval,
        seed, population, concurrency, variant, restarts and refine_hessian.

    Any exception, KeyboardInterrupt too, is passed on with the result so far as its attribute
    `qnes_result`. docs/qnes-module.md is the full reference.
    """
    if constraints:
        raise ValueError("QN-ES takes bounds, but no other constraints")
    bounds = list(bounds) if isinstance(bounds, Iterator) else bounds  # they are read twice
    x0, settings = translate(fun, x0, bounds, options)
    with ExitStack() as stack:
        evaluator = stack.enter_context(evaluator_for(bind(fun, args), workers))
        if settings.get("concurrency") is None:
            settings["concurrency"] = evaluator.concurrency
        optimizer = Optimizer(
            x0, bounds=bounds, journal=journal, history=history, maxiter=maxiter, **settings
        )
        stack.enter_context(optimizer)
        bar = (
            progress_bar(optimizer, settings.get("maxeval"))
            if progress
            else nullcontext(lambda: None)
        )
        show = stack.enter_context(bar)
        result = _run(optimizer, evaluator, show, callback)
    if disp:
        print(f"{result.message}: {result.fun:.10g} after {result.nfev} evaluations")
    return result
