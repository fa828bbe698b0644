"""Who evaluates a batch: this thread, a pool of processes, a map, an executor or Dask."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, as_completed
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, NamedTuple, Protocol, Union, runtime_checkable

import numpy as np

from ._library import Array

Objective = Callable[[Array], float]
Map = Callable[[Objective, Iterable[Array]], Iterable[float]]
Deliver = Callable[[int, float], None]


@runtime_checkable
class DaskClient(Protocol):
    def get_executor(self, **options: Any) -> Any: ...

    def nthreads(self) -> Any: ...


Workers = Union[int, Map, Executor, DaskClient, None]


class Evaluator(NamedTuple):
    evaluate: Callable[[Array, Deliver], None]  # delivers each value as soon as it is known
    concurrency: int


def _evaluate_by_map(mapper: Map, objective: Objective, points: Array, deliver: Deliver) -> None:
    index = -1
    for index, value in enumerate(mapper(objective, list(points))):
        deliver(index, value)
    if index + 1 < len(points):
        raise RuntimeError(f"workers gave {index + 1} values for {len(points)} points")


def _evaluate_here(objective: Objective, points: Array, deliver: Deliver) -> None:
    for index, point in enumerate(points):
        deliver(index, objective(point))


def _salvage(
    futures: Iterable[Future[float]], places: dict[Future[float], int], deliver: Deliver
) -> None:
    """Delivers the values among finished futures. The run's first error is already on its way."""
    for future in futures:
        with suppress(Exception):
            if future.exception() is None:
                deliver(places.pop(future), future.result())


def _evaluate_by_executor(
    executor: Executor,
    objective: Objective,
    cancel_after: type[BaseException],
    points: Array,
    deliver: Deliver,
) -> None:
    """After an error, waits for the evaluations that are under way. After Ctrl-C it does not."""
    places: dict[Future[float], int] = {}
    try:
        for index, point in enumerate(points):
            places[executor.submit(objective, point)] = index
        for future in as_completed(places):
            deliver(places[future], future.result())
            del places[future]
    except BaseException as error:
        # Before Python 3.12, cancelling the futures of a broken pool crashes its manager thread.
        cancel = isinstance(error, cancel_after) and not isinstance(error, BrokenExecutor)
        under_way = [future for future in places if not (cancel and future.cancel())]
        if isinstance(error, Exception):
            _salvage(as_completed(under_way), places, deliver)
        raise
    finally:
        _salvage([future for future in places if future.done()], places, deliver)


# In a process of our own pool: the objective, which is sent once and not with every point.
_objective: Objective


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


def _start_process(objective: Objective) -> None:
    global _objective
    _objective = objective
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # one traceback for Ctrl-C is enough
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _call_objective(point: Array) -> float:
    return _objective(point)


def _on_executor(
    executor: Executor, objective: Objective, size: int, cancel_after: type[BaseException]
) -> Evaluator:
    evaluate = partial(_evaluate_by_executor, executor, objective, cancel_after)
    return Evaluator(evaluate, max(size, 1))


@contextmanager
def _on_processes(objective: Objective, count: int) -> Iterator[Evaluator]:
    pool = ProcessPoolExecutor(count, initializer=_start_process, initargs=(objective,))
    finished = False
    try:
        yield _on_executor(pool, _call_objective, count, Exception)  # Ctrl-C breaks the pool
        finished = True
    finally:
        pool.shutdown(wait=finished, cancel_futures=True)


def _on_dask(client: DaskClient, objective: Objective) -> Evaluator:
    # Not pure: Dask would share one value among equal points. No cancelling after an error: this
    # executor cannot tell which tasks have begun, and would throw their values away.
    executor = client.get_executor(pure=False)
    return _on_executor(executor, objective, sum(client.nthreads().values()), KeyboardInterrupt)


def _size_of(pool: object) -> int:
    """Pools have no common way to ask: these are mpi4py's, the executors' and multiprocessing's."""
    for name in ("num_workers", "_max_workers", "_processes"):
        size = getattr(pool, name, None)
        if isinstance(size, int):
            return size
    return 1


def _count_processes(workers: int) -> int:
    if workers == -1:
        return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    if workers < 1:
        raise ValueError(f"workers must be positive, or -1 for all cores, not {workers}")
    return workers


def evaluator_for(objective: Objective, workers: Workers) -> AbstractContextManager[Evaluator]:
    """A pool that the caller has made stays the caller's to shut down."""
    if workers is None or workers == 1:
        return nullcontext(Evaluator(partial(_evaluate_here, objective), 1))
    if isinstance(workers, (int, np.integer)):
        return _on_processes(objective, _count_processes(int(workers)))
    if isinstance(workers, Executor):
        return nullcontext(_on_executor(workers, objective, _size_of(workers), BaseException))
    if isinstance(workers, DaskClient):
        return nullcontext(_on_dask(workers, objective))
    if callable(workers):
        size = _size_of(getattr(workers, "__self__", None))
        return nullcontext(Evaluator(partial(_evaluate_by_map, workers, objective), size))
    raise TypeError(
        f"workers must be a number, a map-like callable, an Executor or a Dask client: {workers!r}"
    )
