"""The solver's own time and memory. Both are measured afresh, beside BOBYQA's or COBYLA's."""

import ctypes
import time
from ctypes import c_double, c_size_t, c_void_p
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from .. import libnlopt
from ..report import Report, table
from ..workspace import native

GRADIENTS = 50  # the budget, in units of n + 1 evaluations
XTOL_REL = 1e-6
LEAST_SECONDS = 0.2  # short runs are repeated for this long
MOST_SECONDS = 3.0  # and long ones are cut after this


class Watch(ctypes.Structure):
    """Mirrored in crowd.c."""

    _fields_ = (
        ("directions", c_void_p),
        ("evaluations", c_size_t),
        ("most_heap", c_size_t),
        ("opened_at", c_double),
    )


@dataclass(frozen=True)
class Case:
    n: int
    m: int = 0
    constraints: str = ""  # a function of crowd.c

    def configure(self, optimizer: libnlopt.Optimizer, functions: ctypes.CDLL, data: int) -> None:
        objective = functions.quartic if self.constraints == "planes" else functions.rosenbrock
        optimizer.call("set_min_objective", objective, data)
        if self.m:
            constraints = functions[self.constraints]
            optimizer.call("add_inequality_mconstraint", self.m, constraints, data, None)
        optimizer.call("set_xtol_rel", XTOL_REL)
        optimizer.call("set_maxeval", GRADIENTS * (self.n + 1))
        optimizer.call("set_maxtime", MOST_SECONDS)


FREE = [Case(n) for n in (2, 5, 10, 16, 20, 50, 100, 1000)]
BALLS = [Case(n, m, "balls") for n, m in ((5, 5), (10, 10), (20, 10), (50, 20))]
PLANES = [Case(n, m, "planes") for n in (5, 20, 50) for m in (100, 1000)]


def cost(algorithm: str, case: Case) -> tuple[float, float]:
    """Microseconds of the processor for each evaluation of a whole run, and megabytes."""
    functions, n = ctypes.CDLL(str(native("crowd.c"))), case.n
    functions.heap_in_use.restype = c_size_t
    directions = np.random.default_rng(0).normal(size=(case.m, n))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    watch, optimizer = Watch(directions.ctypes.data), libnlopt.Optimizer(algorithm, n)
    case.configure(optimizer, functions, ctypes.addressof(watch))

    before, seconds, evaluations = functions.heap_in_use(), 0.0, 0
    while seconds < LEAST_SECONDS:
        watch.evaluations, began, due = 0, time.process_time(), time.monotonic() + MOST_SECONDS
        optimizer.optimize(np.zeros(n))
        ended, opening = time.process_time(), 2 * n + 1
        if time.monotonic() >= due and watch.evaluations > opening:  # BOBYQA only stores those
            began, watch.evaluations = watch.opened_at, watch.evaluations - opening
        seconds, evaluations = seconds + ended - began, evaluations + watch.evaluations
    return 1e6 * seconds / evaluations, (watch.most_heap - before) / 1e6


def row(case: Case) -> list[object]:
    ours, theirs = cost("LN_QNES", case), cost("LN_COBYLA" if case.m else "LN_BOBYQA", case)
    constraints = f"{case.m:,} {case.constraints}" if case.m else "none"
    # malloc counts its cache of small blocks as in use, so a tiny heap may not show.
    heap = ours[1] / theirs[1] if theirs[1] > 0 else ""
    return [case.n, constraints, ours[0], ours[0] / theirs[0], ours[1], heap]


def measure() -> Report:
    rows = [row(case) for case in tqdm(FREE + BALLS + PLANES, "own time", disable=None)]
    header = ["n", "constraints", "µs", "/ the peer's", "MB", "/ the peer's"]
    return Report({"overhead": table(header, rows)})
