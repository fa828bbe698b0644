"""NLopt's C interface, called directly so that an objective in C never passes through Python."""

import ctypes
import hashlib
import os
from ctypes import c_char_p, c_double, c_int, c_uint, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

INVALID_ARGS = -2
Bounds = tuple[np.ndarray, np.ndarray]
Function = ctypes.CFUNCTYPE(c_double, c_uint, c_void_p, c_void_p, c_void_p)  # nlopt_func
PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "nlopt_add_equality_mconstraint": (c_int, c_void_p, c_uint, c_void_p, c_void_p, c_void_p),
    "nlopt_add_inequality_mconstraint": (c_int, c_void_p, c_uint, c_void_p, c_void_p, c_void_p),
    "nlopt_algorithm_from_string": (c_int, c_char_p),
    "nlopt_create": (c_void_p, c_int, c_uint),
    "nlopt_destroy": (None, c_void_p),
    "nlopt_force_stop": (c_int, c_void_p),
    "nlopt_get_errmsg": (c_char_p, c_void_p),
    "nlopt_get_initial_step": (c_int, c_void_p, c_void_p, c_void_p),
    "nlopt_optimize": (c_int, c_void_p, c_void_p, c_void_p),
    "nlopt_set_ftol_abs": (c_int, c_void_p, c_double),
    "nlopt_set_ftol_rel": (c_int, c_void_p, c_double),
    "nlopt_set_initial_step": (c_int, c_void_p, c_void_p),
    "nlopt_set_lower_bounds": (c_int, c_void_p, c_void_p),
    "nlopt_set_maxeval": (c_int, c_void_p, c_int),
    "nlopt_set_maxtime": (c_int, c_void_p, c_double),
    "nlopt_set_min_objective": (c_int, c_void_p, c_void_p, c_void_p),
    "nlopt_set_param": (c_int, c_void_p, c_char_p, c_double),
    "nlopt_set_upper_bounds": (c_int, c_void_p, c_void_p),
    "nlopt_set_xtol_abs1": (c_int, c_void_p, c_double),
    "nlopt_set_xtol_rel": (c_int, c_void_p, c_double),
}


def path() -> Path:
    return Path(os.environ["QNES_BENCH_LIBRARY"])


@cache
def fingerprint() -> str:
    """Of both libraries that hold the engine."""
    content = path().read_bytes() + path().with_name("libqnes.so").read_bytes()
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def library() -> ctypes.CDLL:
    loaded = ctypes.CDLL(str(path()))
    for name, (result, *arguments) in PROTOTYPES.items():
        function = getattr(loaded, name)
        function.restype, function.argtypes = result, arguments
    return loaded


def version() -> str:
    parts = c_int(), c_int(), c_int()
    library().nlopt_version(*map(ctypes.byref, parts))
    return ".".join(str(part.value) for part in parts)


class Optimizer:
    """An nlopt_opt. `call("set_maxeval", 100)` is nlopt_set_maxeval(opt, 100)."""

    def __init__(self, algorithm: str, n: int) -> None:
        number = library().nlopt_algorithm_from_string(algorithm.encode())
        self.handle = library().nlopt_create(number, n)
        if not self.handle:
            raise ValueError(f"{path()} has no algorithm {algorithm}")

    def __del__(self) -> None:
        library().nlopt_destroy(self.handle)

    def call(self, name: str, *arguments: Any) -> None:
        passed = [a.ctypes.data if isinstance(a, np.ndarray) else a for a in arguments]
        if getattr(library(), f"nlopt_{name}")(self.handle, *passed) == INVALID_ARGS:
            raise ValueError(f"nlopt_{name}: {library().nlopt_get_errmsg(self.handle)}")

    def set_bounds(self, lower: np.ndarray, upper: np.ndarray) -> None:
        self.call("set_lower_bounds", lower)
        self.call("set_upper_bounds", upper)

    def optimize(self, start: np.ndarray) -> np.ndarray:
        point = start.copy()
        self.call("optimize", point, np.empty(1))
        return point


def point_at(address: int, n: int) -> np.ndarray:
    return np.array((c_double * n).from_address(address))


def default_step(start: np.ndarray, bounds: Bounds | None = None) -> np.ndarray:
    step, optimizer = np.empty(len(start)), Optimizer("LN_BOBYQA", len(start))
    if bounds:
        optimizer.set_bounds(*bounds)
    optimizer.call("get_initial_step", start, step)
    return abs(step)
