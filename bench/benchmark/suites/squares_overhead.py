"""Own time and memory with residuals, through Python. Both are measured afresh, beside peers."""

import contextlib
import ctypes
import re
import time
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ..constrained.problem import Problem
from ..constrained.runner import Trial
from ..report import Report, table
from ..solver import Solver
from ..squares.problems import build
from ..squares.solvers import DFO_LS, LEAST_SQUARES, QNES
from .overhead import LEAST_SECONDS, XTOL_REL

GRADIENTS = 10  # the budget, in units of n + 1 evaluations
DIMENSIONS = 5, 10, 20, 40, 80
LENGTHS = 10**3, 10**4, 10**5, 10**6
PEAKS = np.array([[3, 0.25, 0.05], [5, 0.5, 0.08], [2, 0.7, 0.06]])  # height, centre and width
RESET_PEAK = "5"  # in /proc/self/clear_refs; see proc(5)


def rosenbrock(n: int) -> Problem:
    def residuals(x: np.ndarray) -> np.ndarray:
        return np.concatenate([10 * (x[1:] - x[:-1] ** 2), 1 - x[:-1]])

    return build("chained Rosenbrock", residuals, np.zeros(n), np.ones(n), 0)


def spectrum(m: int) -> Problem:
    """Three peaks on a level baseline."""
    grid, truth = np.linspace(0, 1, m), np.append(PEAKS, 1)

    def curve(x: np.ndarray) -> np.ndarray:
        peaks = (h * np.exp(-(((grid - c) / w) ** 2)) for h, c, w in x[:-1].reshape(PEAKS.shape))
        return np.asarray(sum(peaks, x[-1]))

    seen, start = curve(truth) + np.random.default_rng(0).normal(0, 0.1, m), 1.05 * truth
    return build("spectrum", lambda x: curve(x) - seen, start, start, None)


class Stopwatch:
    """Counts the evaluations and the time that they take, and ends a run at its budget."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self.evaluations, self.seconds = trial, 0, 0.0

    def residuals(self, x: np.ndarray) -> np.ndarray:
        assert self.trial.problem.residuals is not None
        if self.evaluations == self.trial.budget:
            raise TimeoutError
        began = time.process_time()
        residuals = self.trial.problem.residuals(x)
        self.evaluations += 1
        self.seconds += time.process_time() - began
        return residuals


def peak_bytes() -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def cost(solver: Solver, problem: Problem) -> tuple[float, int]:
    """The solver's own microseconds for each evaluation, and the bytes that the process grew by."""
    trial = Trial(problem, GRADIENTS * (problem.n + 1), XTOL_REL)
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text(RESET_PEAK)
    before, seconds, evaluations = peak_bytes(), 0.0, 0
    while seconds < LEAST_SECONDS:
        watch, began = Stopwatch(trial), time.process_time()
        with contextlib.suppress(TimeoutError):
            solver.minimize(trial, watch)
        seconds += time.process_time() - began - watch.seconds
        evaluations += watch.evaluations
    return 1e6 * seconds / evaluations, peak_bytes() - before


def row_by_dimension(n: int) -> list[object]:
    ours, *peers = (cost(solver, rosenbrock(n))[0] for solver in (QNES, LEAST_SQUARES, DFO_LS))
    return [n, 2 * n - 2, ours, *(ours / theirs for theirs in peers), "", ""]


def row_by_length(m: int) -> list[object]:
    problem = spectrum(m)
    ours, theirs = cost(QNES, problem), cost(LEAST_SQUARES, problem)
    jacobians = [grown / (problem.start.nbytes * m) for grown in (ours[1], theirs[1])]
    return [problem.n, m, ours[0], ours[0] / theirs[0], "", *jacobians]


def measure() -> Report:
    for solver in QNES, LEAST_SQUARES, DFO_LS:
        cost(solver, spectrum(LENGTHS[0]))  # loads the code
    rows = [row_by_dimension(n) for n in tqdm(DIMENSIONS, "own time", disable=None)]
    rows += [row_by_length(m) for m in tqdm(LENGTHS, "many residuals", disable=None)]
    header = ["n", "residuals", "µs", "/ least_squares'", "/ DFO-LS's"]
    header += ["memory, in Jacobians", "that of least_squares"]
    return Report({"squares-overhead": table(header, rows)})
