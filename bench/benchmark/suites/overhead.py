"""The solver's own time and memory. Both are measured afresh, beside NEWUOA's."""

import ctypes
import time
from ctypes import c_double, c_size_t, c_void_p
from types import SimpleNamespace

import numpy as np
from tqdm import tqdm

from .. import libnlopt
from ..problems.paper import problem
from ..report import Report, table
from ..runner import CountedObjective
from ..solvers import configured
from ..trial import Trial

DIMENSIONS = 2, 5, 10, 16, 20, 30, 50, 100, 200, 500, 1000
ALGORITHMS = "LN_QNES", "LN_NEWUOA"
VARIANTS = {"default": 0, "evolution": 1}  # the paper's variant is the evolution alone
GRADIENTS = 50  # the budget, in units of n + 1 evaluations
LEAST_SECONDS = 0.2  # short runs are repeated for this long
NEWUOA_SECONDS = 4.0  # where NEWUOA is cut; not QN-ES, which pays once for a whole generation
MEMORY_SECONDS = 1.0  # the longest run in which the heap is watched


class HeapStatistics(ctypes.Structure):
    """glibc's struct mallinfo2."""

    _fields_ = (
        ("before", c_size_t * 4),
        ("mapped", c_size_t),
        ("between", c_size_t * 2),
        ("allocated", c_size_t),
        ("after", c_size_t * 2),
    )


def timed_run(algorithm: str, variant: int, trial: Trial, maxeval: int) -> tuple[float, float]:
    """The processor seconds and evaluations of one run."""
    objective = CountedObjective(trial, np.ones(trial.problem.n))
    optimizer = configured(algorithm, trial, objective)
    optimizer.call("set_maxeval", maxeval)
    optimizer.call("set_param", b"qnes_variant", variant)
    if algorithm == "LN_NEWUOA":
        optimizer.call("set_maxtime", NEWUOA_SECONDS)
    began, repeats = time.process_time(), 0
    while time.process_time() - began < LEAST_SECONDS:
        objective.counter.evaluations = 0
        optimizer.optimize(trial.problem.start)
        repeats += 1
    return (time.process_time() - began) / repeats, objective.counter.evaluations


def microseconds(algorithm: str, n: int, variant: int = 0) -> float:
    """For each evaluation after the first 2n + 1, which NEWUOA only stores."""
    budget = GRADIENTS * (n + 1)
    trial = Trial(problem("Rosenbrock", n, seed=1, rotated=False), budget + 1)
    whole, opening = (timed_run(algorithm, variant, trial, end) for end in (budget, 2 * n + 1))
    return 1e6 * (whole[0] - opening[0]) / (whole[1] - opening[1])


def heap_bytes(algorithm: str, n: int) -> int:
    """The most heap that is in use during an evaluation, less that before the run."""
    statistics = ctypes.CDLL(None).mallinfo2
    statistics.restype = HeapStatistics
    trial = Trial(problem("Rosenbrock", n, seed=1, rotated=False), GRADIENTS * (n + 1))
    rosenbrock, most = ctypes.CDLL(str(trial.problem.objective.library)).objective, 0
    rosenbrock.argtypes, rosenbrock.restype = (c_void_p, c_void_p), c_double

    def in_use() -> int:
        heap = statistics()
        return int(heap.mapped + heap.allocated)

    def probe(_n: int, x: int, _gradient: int, _data: int) -> float:
        nonlocal most
        most = max(most, in_use())
        return float(rosenbrock(x, trial.problem.objective.data()))

    objective = SimpleNamespace(function=libnlopt.Function(probe), data=None)
    optimizer = configured(algorithm, trial, objective)
    optimizer.call("set_maxtime", MEMORY_SECONDS)
    before = in_use()
    optimizer.optimize(trial.problem.start)
    return most - before


def row(n: int) -> list[float]:
    cells: list[float] = [n]
    theirs = microseconds("LN_NEWUOA", n)
    for variant in VARIANTS.values():
        ours = microseconds("LN_QNES", n, variant)
        cells += [ours, ours / theirs]
    ours, theirs = (heap_bytes(algorithm, n) for algorithm in ALGORITHMS)
    return [*cells, ours / 1e6, ours / ctypes.sizeof(c_double) / n**2, ours / theirs]


def measure() -> Report:
    rows = [row(n) for n in tqdm(DIMENSIONS, "own time and memory", disable=None)]
    header = ["n", *(f"{name}: {unit}" for name in VARIANTS for unit in ("µs", "/ NEWUOA's"))]
    header += ["memory: MB", "doubles / n²", "/ NEWUOA's"]
    return Report({"overhead": table(header, rows)})
