"""`minimize`, which follows SciPy's conventions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._constraints import ConstraintsLike
from ._engine import Path
from ._objective import bind
from ._run import Run
from ._scipy import SciPyOptions, translate
from ._settings import BoundsLike
from ._solve import solve
from ._workers import Workers

if TYPE_CHECKING:
    from typing_extensions import Unpack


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
    result = solve(
        Run,
        bind(fun, args),
        x0,
        0,
        bounds=bounds,
        constraints=constraints,
        workers=workers,
        journal=journal,
        verify_journal=verify_journal,
        callback=callback,
        progress=progress,
        history=history,
        maxiter=maxiter,
        maxtime=maxtime,
        **translated,
    )
    if disp:
        print(f"{result.message}: {result.fun:.10g} after {result.nfev} evaluations")
    return result
