"""Gets an objective to each worker of a Dask cluster once, and not with every point.

It travels as a plugin, which the scheduler also gives to workers that join or restart, and which
does not tie a task to one worker, as a future would. What the workers run is defined inside
functions, so it is pickled by value, and they need not have `qnes`.
"""

from __future__ import annotations

import io
import pickle
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import distributed

from ._library import Array
from ._objective import Objective, arguments_of

RETRIES = 3  # of handing out the plugin, which fails if any worker leaves at that moment


def _futures_in(value: object) -> list[Any]:
    """Looks where `Client.submit` looks."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, (tuple, list, set)):
        return [future for each in value for future in _futures_in(each)]
    return [value] if isinstance(value, distributed.Future) else []


def _dump(objective: Objective, futures: list[Any]) -> bytes:
    """Leaves a numbered gap for each of the futures."""
    gaps = {id(future): number for number, future in enumerate(futures)}

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: object) -> int | None:
            return gaps.get(id(value))

    file = io.BytesIO()
    Pickler(file).dump(objective)
    return file.getvalue()


def _plugin(pickled: bytes) -> Any:
    class Holder(distributed.WorkerPlugin):
        def setup(self, worker: object) -> None:
            self.local = threading.local()  # an objective with a state must not be shared

        def load(self, data: tuple[Any, ...]) -> Any:
            """Not in `setup`, where an error would keep a worker from starting."""

            class Unpickler(pickle.Unpickler):
                def persistent_load(self, gap: int) -> Any:
                    return data[gap]

            if not hasattr(self.local, "objective"):
                self.local.objective = Unpickler(io.BytesIO(pickled)).load()
            return self.local.objective

    return Holder()


def _register(client: Any, plugin: Any, name: str) -> None:
    for _ in range(RETRIES):
        with suppress(OSError):
            client.register_plugin(plugin, name=name)
            return
    client.register_plugin(plugin, name=name)


@contextmanager
def submitter(client: Any, objective: Objective) -> Iterator[Callable[[Array], Any]]:
    """Gives a function that starts an evaluation, and returns its concurrent.futures.Future."""
    name = f"qnes-{uuid.uuid4().hex}"
    futures = _futures_in(arguments_of(objective))
    executor = client.get_executor(pure=False)  # or equal points would share one value

    def qnes_evaluate(point: Array, *data: Any) -> Any:
        plugin: Any = distributed.get_worker().plugins[name]
        return plugin.load(data)(point)

    try:
        _register(client, _plugin(_dump(objective, futures)), name)
        yield lambda point: executor.submit(qnes_evaluate, point, *futures)
    finally:
        with suppress(Exception):  # a cluster that has gone must not cost the result
            client.unregister_worker_plugin(name)
