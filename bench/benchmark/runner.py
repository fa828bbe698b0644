"""Runs each trial in a process of its own, through native/counter.c, and stores the outcome."""

import ctypes
import math
import mmap
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from ctypes import c_double, c_int, c_uint, c_uint64, c_void_p
from dataclasses import replace
from functools import cache, partial

import numpy as np
from tqdm import tqdm

from .problem import load
from .solver import Solver
from .trial import Run, Trial
from .workspace import cached, digest, native


class Counter(ctypes.Structure):
    _fields_ = (
        *[(name, c_void_p) for name in ("objective", "data", "scale", "point")],
        ("noise", c_double),
        ("law", c_int),
        ("target", c_double),
        ("budget", c_uint64),
        ("evaluations", c_uint64),
        *[(name, c_double) for name in ("best", "least_seen", "returned")],
        ("improvements", c_uint64),
        ("history", c_void_p),
    )


@cache
def counter_library() -> ctypes.CDLL:
    library = ctypes.CDLL(str(native("counter.c")))
    library.begin_run.argtypes = [ctypes.c_long]
    library.counted_objective.argtypes = [c_uint, c_void_p, c_void_p, c_void_p]
    library.counted_objective.restype = c_double
    return library


class CountedObjective:
    """The trial's objective, with a record that outlives the process that evaluates it."""

    def __init__(self, trial: Trial, scale: np.ndarray) -> None:
        self.scale, self.point = scale, np.empty(trial.problem.n)
        self.counter = Counter.from_buffer(mmap.mmap(-1, ctypes.sizeof(Counter)))
        room = mmap.mmap(-1, 2 * trial.budget * ctypes.sizeof(c_double))
        self.history = np.frombuffer(room).reshape(trial.budget, 2)
        self.function, self.data = counter_library().counted_objective, ctypes.byref(self.counter)

        counter, compiled = self.counter, trial.problem.objective
        counter.objective = ctypes.cast(load(compiled.library), c_void_p)
        counter.data = compiled.data()
        counter.scale, counter.point = self.scale.ctypes.data, self.point.ctypes.data
        counter.noise, counter.law = trial.noise_amplitude(), trial.law
        counter.target, counter.budget = trial.target, trial.budget
        counter.best = counter.least_seen = counter.returned = math.inf
        counter.history = self.history.ctypes.data

    def __call__(self, x: np.ndarray) -> float:
        self.point[:] = x
        return float(self.function(len(x), self.counter.point, None, self.data))

    def outcome(self) -> Run:
        improved_at, values = self.history[: self.counter.improvements].T.copy()
        return Run(self.counter.evaluations, improved_at, values, self.counter.returned)


def in_units(trial: Trial, scale: np.ndarray) -> Trial:
    fields = ("start", "step", "lower", "upper")
    scaled = {field: getattr(trial.problem, field) / scale for field in fields}
    return replace(trial, problem=replace(trial.problem, **scaled))


def solve_and_exit(solver: Solver, trial: Trial, objective: CountedObjective) -> None:
    """A peer that raises in mid-run has given up. Any other failure is the benchmark's or ours."""
    try:
        warnings.simplefilter("ignore")
        counter_library().begin_run(trial.seed)
        answer = solver.minimize(trial, objective)
        if answer is not None:
            objective.counter.returned = trial.problem.objective(objective.scale * answer)
    except BaseException:
        if solver.ours or not objective.counter.evaluations:
            traceback.print_exc()
            os._exit(1)
    os._exit(0)


def execute(solver: Solver, trial: Trial) -> Run:
    solver.load()
    step = trial.problem.step
    scale = step / step.max() if solver.single_step else np.ones(len(step))
    objective = CountedObjective(trial, scale)
    child = os.fork()
    if child == 0:
        solve_and_exit(solver, in_units(trial, scale), objective)
    if os.waitpid(child, 0)[1] != 0:
        sys.exit(f"{solver.name} failed on {trial.problem.name} with seed {trial.seed}")
    return objective.outcome()


def run(solver: Solver, trial: Trial) -> Run:
    name = f"runs/{solver.name}/{solver.version}/{digest(trial.identity())}"
    return cached(name, partial(execute, solver, trial))


def run_all(title: str, solver: Solver, trials: Sequence[Trial]) -> list[Run]:
    progress = tqdm(trials, f"{title}: {solver.name}", unit="run", delay=0.5, disable=None)
    return [run(solver, trial) for trial in progress]
