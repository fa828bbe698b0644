"""Who evaluates a batch: this thread, a pool of processes, a map, an executor or Dask."""

from __future__ import annotations

import multiprocessing.pool
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    as_completed,
)
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, NamedTuple, Protocol, Union, runtime_checkable

import numpy as np

from ._library import Array
from ._numbers import show
from ._objective import Objective
from ._parcel import parcel

Map = Callable[[Objective, Iterable[Array]], Iterable[Any]]
Submit = Callable[[Array], "Future[Any]"]
Deliver = Callable[[int, Any], object]

WINDOWS_MAX_PROCESSES = 61  # ProcessPoolExecutor refuses more


@runtime_checkable
class DaskClient(Protocol):
    def get_executor(self, **options: Any) -> Any: ...

    def nthreads(self) -> Any: ...


Workers = Union[int, Map, Executor, DaskClient, None]


class Evaluator(NamedTuple):
    evaluate: Callable[[Array, Deliver], None]  # delivers each value as soon as it is known
    concurrency: int


def _evaluate_by_map(mapper: Map, objective: Objective, points: Array, deliver: Deliver) -> None:
    values = mapper(objective, list(points))
    index, pairs = -1, enumerate(values)
    try:
        for index, value in pairs:
            deliver(index, value)
    except Exception:
        for pair in pairs if isinstance(values, Sized) else ():  # they are paid for
            with suppress(Exception):
                deliver(*pair)
        raise
    if index + 1 < len(points):
        raise RuntimeError(f"workers gave {index + 1} values for {len(points)} points")


def _evaluate_here(objective: Objective, points: Array, deliver: Deliver) -> None:
    for index, point in enumerate(points):
        deliver(index, objective(point))


def _salvage(
    futures: Iterable[Future[Any]], places: dict[Future[Any], int], deliver: Deliver
) -> None:
    """Delivers the values among finished futures. The run's first error is already on its way."""
    for future in futures:
        with suppress(Exception):
            if future.exception() is None:
                deliver(places.pop(future), future.result())


def _evaluate_by_futures(
    submit: Submit, cancel_after: type[BaseException], points: Array, deliver: Deliver
) -> None:
    """After an error, waits for the evaluations that are under way. After Ctrl-C it does not."""
    places: dict[Future[Any], int] = {}
    try:
        for index, point in enumerate(points):
            places[submit(point)] = index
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


def _call_objective(point: Array) -> Any:
    return _objective(point)


def _submitter(executor: Executor, objective: Objective) -> Submit:
    return lambda point: executor.submit(objective, point)


def _on_futures(submit: Submit, size: int, cancel_after: type[BaseException]) -> Evaluator:
    return Evaluator(partial(_evaluate_by_futures, submit, cancel_after), max(size, 1))


@contextmanager
def _on_processes(objective: Objective, count: int) -> Iterator[Evaluator]:
    if multiprocessing.current_process().daemon:
        raise RuntimeError(
            "a daemonic process, such as a worker of a Pool or of Dask, cannot start processes: "
            "pass workers=1 or a ThreadPoolExecutor"
        )
    pool = ProcessPoolExecutor(count, initializer=_start_process, initargs=(objective,))
    finished = False
    try:
        # Nothing is left to cancel after Ctrl-C, which breaks the pool.
        yield _on_futures(_submitter(pool, _call_objective), count, Exception)
        finished = True
    finally:
        pool.shutdown(wait=finished, cancel_futures=True)


@contextmanager
def _on_dask(client: DaskClient, objective: Objective) -> Iterator[Evaluator]:
    from ._dask import submitter

    # No cancelling after an error: Dask cannot tell which tasks have begun, and would throw their
    # values away.
    with submitter(client, objective) as submit:
        yield _on_futures(submit, sum(client.nthreads().values()), KeyboardInterrupt)


@contextmanager
def _on_pool(workers: Executor | Map, pool: object, objective: Objective) -> Iterator[Evaluator]:
    with parcel(objective) if _has_local_processes(pool) else nullcontext(objective) as task:
        if isinstance(workers, Executor):
            yield _on_futures(_submitter(workers, task), _size_of(pool), BaseException)
        else:
            yield Evaluator(partial(_evaluate_by_map, workers, task), _size_of(pool))


def _has_local_processes(pool: object) -> bool:
    return type(pool) in (ProcessPoolExecutor, multiprocessing.pool.Pool)


def _size_of(pool: object) -> int:
    """Pools have no common way to ask: these are mpi4py's, the executors' and multiprocessing's."""
    for name in ("num_workers", "_max_workers", "_processes"):
        size = getattr(pool, name, None)
        if isinstance(size, int):
            return size
    return 1


def _has_lost_its_threads(pool: object) -> bool:
    """A fork copies a pool but not its threads, so the copy would take tasks and never end one."""
    if isinstance(pool, DaskClient):
        loop = getattr(getattr(pool, "loop", None), "asyncio_loop", None)
        alive = [thread.ident for thread in threading.enumerate()]
        return getattr(loop, "_thread_id", None) not in (None, *alive)
    found = [getattr(pool, name, None) for name in ("_executor_manager_thread", "_task_handler")]
    if isinstance(pool, ThreadPoolExecutor):
        found += getattr(pool, "_threads", ())
    threads = [each for each in found if isinstance(each, threading.Thread)]
    return bool(threads) and not any(thread.is_alive() for thread in threads)


def _count_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    cores = os.cpu_count() or 1
    return min(cores, WINDOWS_MAX_PROCESSES) if sys.platform == "win32" else cores


def _count_processes(workers: int) -> int:
    if workers < 1 and workers != -1:
        raise ValueError(f"workers must be positive, or -1 for all cores, not {workers}")
    return _count_cores() if workers == -1 else workers


def evaluator_for(objective: Objective, workers: Workers) -> AbstractContextManager[Evaluator]:
    """A pool that the caller has made stays the caller's to shut down."""
    if workers is None or workers == 1:
        return nullcontext(Evaluator(partial(_evaluate_here, objective), 1))
    if isinstance(workers, (int, np.integer)):
        return _on_processes(objective, _count_processes(int(workers)))
    pool = getattr(workers, "__self__", workers)
    if _has_lost_its_threads(pool):
        raise RuntimeError("workers was shut down, or was started before this process was forked")
    if isinstance(workers, DaskClient):
        return _on_dask(workers, objective)
    if isinstance(workers, Executor) or callable(workers):
        return _on_pool(workers, pool, objective)
    raise TypeError(
        f"workers must be a number, a map, an Executor or a Dask client, not {show(workers)}"
    )
