"""Gets an objective to each process of a caller's pool once, and not with every point.

A pool cannot address one of its processes. So the objective waits in a file, and a task carries
only its path.
"""

from __future__ import annotations

import inspect
import os
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ._library import Array
from ._objective import Objective

# In a process of the pool: the objectives that it has read, by path.
_opened: dict[str, Objective] = {}


def _call(path: str, point: Array) -> Any:
    if path not in _opened:
        for ended in [other for other in _opened if not os.path.exists(other)]:
            del _opened[ended]
        _opened[path] = pickle.loads(Path(path).read_bytes())
    return _opened[path](point)


def _pack(objective: Objective, stack: ExitStack) -> Objective:
    try:
        path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="qnes-")), "objective")
        with path.open("wb") as file:
            pickle.dump(objective, file, pickle.HIGHEST_PROTOCOL)
    except Exception:  # the pool may know how to send it, and if not, says why
        return objective
    return partial(_call, str(path))


@contextmanager
def parcel(objective: Objective) -> Iterator[Objective]:
    """The same objective, but cheap to pickle. A plain function is: it travels by name."""
    with ExitStack() as stack:
        yield objective if inspect.isfunction(objective) else _pack(objective, stack)
