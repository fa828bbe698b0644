"""`minimize`, which follows SciPy's conventions."""

from __future__ import annotations

import inspect
import os
import warnings
from collections.abc import Callable
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._library import Array
from ._optimizer import Optimizer
from ._progress import progress_bar
from ._settings import BoundsLike, Options
from ._workers import Evaluator, Workers, evaluator_for

if TYPE_CHECKING:
    from typing_extensions import Unpack

STOPPED = 99  # SciPy's status for a run that a callback has stopped


class SciPyOptions(Options, total=False):
    """Adds what scipy.optimize.minimize passes to a method, and the options that most share."""

    jac: object
    hess: object
    hessp: object
    constraints: object
    tol: float | None
    maxfev: float | None


@dataclass(frozen=True)
class _WithArguments:
    """Unlike a closure, it can be pickled."""

    fun: Callable[..., float]
    args: tuple[Any, ...]

    def __call__(self, x: Array) -> float:
        return self.fun(x, *self.args)


def _translate(given: SciPyOptions) -> Options:
    options: Any = dict(given)
    if options.pop("constraints", None):
        raise ValueError("QN-ES takes bounds, but no other constraints")
    for name in ("jac", "hess", "hessp"):
        if options.pop(name, None):
            warnings.warn(f"QN-ES does not use {name}", RuntimeWarning, stacklevel=3)
    for theirs, ours in (("tol", "xtol_rel"), ("maxfev", "maxeval")):
        value = options.pop(theirs, None)
        if options.get(ours) is None:
            options[ours] = value
    return cast(Options, options)


def _takes_result(callback: Callable[..., object]) -> bool:
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # a built-in without a signature
        return False


def _reason_to_stop(
    optimizer: Optimizer, callback: Callable[..., object] | None, maxiter: int | None
) -> str | None:
    now = optimizer.progress()
    try:
        if callback is not None and _takes_result(callback):
            callback(intermediate_result=now)
        elif callback is not None:
            callback(now.x)
    except StopIteration:
        return "the callback raised StopIteration"
    return "maxiter was reached" if maxiter is not None and now.nit >= maxiter else None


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
    reason_to_stop: Callable[[], str | None],
) -> OptimizeResult:
    def deliver(index: int, value: float) -> None:
        optimizer.tell_one(index, value)
        show()

    reason = None
    try:
        while not optimizer.done and reason is None:
            evaluator.evaluate(optimizer.ask(), deliver)
            reason = reason_to_stop()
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
    workers: Workers = 1,
    journal: str | os.PathLike[str] | None = None,
    callback: Callable[..., object] | None = None,
    progress: bool = False,
    history: bool = True,
    maxiter: int | None = None,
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
    args = args if isinstance(args, tuple) else (args,)
    objective = _WithArguments(fun, args) if args else fun
    settings = _translate(options)
    with ExitStack() as stack:
        evaluator = stack.enter_context(evaluator_for(objective, workers))
        if settings.get("concurrency") is None:
            settings["concurrency"] = evaluator.concurrency
        optimizer = Optimizer(x0, bounds=bounds, journal=journal, history=history, **settings)
        stack.enter_context(optimizer)
        bar = (
            progress_bar(optimizer, settings["maxeval"]) if progress else nullcontext(lambda: None)
        )
        show = stack.enter_context(bar)
        result = _run(
            optimizer, evaluator, show, lambda: _reason_to_stop(optimizer, callback, maxiter)
        )
    if disp:
        print(f"{result.message}: {result.fun:.10g} after {result.nfev} evaluations")
    return result
