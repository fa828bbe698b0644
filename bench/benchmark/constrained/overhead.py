"""The solver's own time and memory under many constraints, beside those of NLopt's COBYLA."""

import ctypes
import time
from ctypes import c_size_t, c_uint, c_void_p

import numpy as np

from .. import libnlopt
from ..report import table
from ..workspace import native

SIZES = (5, 100), (5, 1000), (20, 100), (20, 1000), (50, 100), (50, 1000)  # variables, constraints
XTOL_REL = 1e-6
LEAST_SECONDS = 0.2  # short runs are repeated for this long
MOST_SECONDS = 4.0  # and long ones are cut after this


class Crowd(ctypes.Structure):
    """Mirrored in crowd.c."""

    _fields_ = ("normals", c_void_p), ("evaluations", c_size_t), ("most_heap", c_size_t)


def cost(algorithm: str, n: int, m: int) -> tuple[float, float]:
    """Milliseconds of the processor for each evaluation, and megabytes."""
    functions = ctypes.CDLL(str(native("crowd.c")))
    functions.heap_in_use.restype = c_size_t
    normals = np.random.default_rng(0).normal(size=(m, n))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    crowd = Crowd(normals.ctypes.data)
    optimizer = libnlopt.Optimizer(algorithm, n)
    optimizer.call("set_min_objective", functions.objective, ctypes.byref(crowd))
    libnlopt.library().nlopt_add_inequality_mconstraint(
        c_void_p(optimizer.handle), c_uint(m), functions.constraints, ctypes.byref(crowd), None
    )
    optimizer.call("set_xtol_rel", XTOL_REL)
    optimizer.call("set_maxtime", MOST_SECONDS)
    before, began = functions.heap_in_use(), time.process_time()
    while time.process_time() - began < LEAST_SECONDS:
        optimizer.optimize(np.zeros(n))
    return 1e3 * (time.process_time() - began) / crowd.evaluations, (crowd.most_heap - before) / 1e6


def row(n: int, m: int) -> list[float]:
    ours, theirs = cost("LN_QNES", n, m), cost("LN_COBYLA", n, m)
    return [n, m, ours[0], ours[0] / theirs[0], ours[1], ours[1] / theirs[1]]


def overhead_table() -> str:
    header = ["n", "constraints", "ms for an evaluation", "/ COBYLA's", "MB", "/ COBYLA's"]
    return table(header, [row(n, m) for n, m in SIZES])
