"""Runs each trial in a process of its own, and stores the value and violation of every point."""

import math
import mmap
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from tqdm import tqdm

from ..solver import Solver
from ..workspace import cached, digest
from .problem import Problem

FEASIBLE = 1e-6
STALL_SECONDS = 2  # a solver that computes this long without an evaluation hangs, as COBYLA can


@dataclass(frozen=True)
class Trial:
    problem: Problem
    budget: int
    xtol_rel: float = 0
    ftol_rel: float = 0
    own_steps: bool = False  # the solver is told no step, as most users call it
    target: float = -math.inf  # of a run with noise: a value below it ends the run
    noise: float = 0  # each residual r is seen as r (1 + noise z), with z standard normal
    seed: int = 1


@dataclass(frozen=True)
class Run:
    values: np.ndarray  # of the objective, by evaluation
    violations: np.ndarray
    claim: tuple[float, float] | None  # the value and violation of a point returned as a success

    def best(self, feasible: float) -> float:
        usable = (self.violations <= feasible) & np.isfinite(self.values)
        return float(self.values[usable].min(initial=math.inf))

    def cost(self, target: float) -> float:
        """Evaluations until a feasible point was as good as `target`; infinite if none was."""
        reached = np.flatnonzero((self.values <= target) & (self.violations <= FEASIBLE))
        return float(reached[0] + 1) if len(reached) else math.inf


class Simulation:
    """Gives all values at a point as one evaluation. Its record outlives the process."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self.known = trial, dict[bytes, np.ndarray]()
        shared = np.frombuffer(mmap.mmap(-1, 8 * (2 * trial.budget + 3)))
        self.count, self.claim, self.history = shared[:1], shared[1:3], shared[3:].reshape(-1, 2)
        self.claim[:], self.random = math.nan, np.random.default_rng(trial.seed)

    def record(self, x: np.ndarray, values: np.ndarray) -> None:
        if self.count[0] == self.trial.budget:
            os._exit(0)
        signal.setitimer(signal.ITIMER_VIRTUAL, STALL_SECONDS)
        violation = self.trial.problem.violation(x, values)
        self.history[int(self.count[0])] = values[0], violation
        self.count += 1
        if values[0] < self.trial.target:
            os._exit(0)

    def evaluate(self, x: np.ndarray) -> np.ndarray:
        values = self.known[x.tobytes()] = self.trial.problem.values(x)
        self.record(x, values)
        return values

    def residuals(self, x: np.ndarray) -> np.ndarray:
        """Progress is judged by their sum of squares without noise."""
        assert self.trial.problem.residuals is not None
        residuals = self.trial.problem.residuals(np.array(x))
        self.record(x, np.array([residuals @ residuals]))
        return residuals * self.random.normal(1, self.trial.noise, len(residuals))

    def recall(self, x: np.ndarray) -> np.ndarray:
        """A point that was evaluated before costs nothing."""
        return self.known[x.tobytes()] if x.tobytes() in self.known else self.evaluate(x)

    def claim_success(self, x: np.ndarray) -> None:
        values = self.trial.problem.values(x)
        self.claim[:] = (
            values[0],
            np.nan_to_num(self.trial.problem.violation(x, values), nan=np.inf),
        )

    def outcome(self) -> Run:
        values, violations = self.history[: int(self.count[0])].T.copy()
        claim = None if np.isnan(self.claim[1]) else (self.claim[0], self.claim[1])
        return Run(values, violations, claim)


def solve_and_exit(solver: Solver, trial: Trial, simulation: Simulation) -> None:
    """A peer that raises in mid-run has given up. Any other failure is the benchmark's or ours."""
    try:
        warnings.simplefilter("ignore")
        solver.minimize(trial, simulation)
    except BaseException:
        if solver.ours or not simulation.count[0]:
            traceback.print_exc()
            os._exit(1)
    os._exit(0)


def execute(solver: Solver, trial: Trial) -> Run:
    solver.load()
    simulation = Simulation(trial)
    child = os.fork()
    if child == 0:
        solve_and_exit(solver, trial, simulation)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status != 0 and (solver.ours or status != -signal.SIGVTALRM):
        sys.exit(f"{solver.name} failed on {trial.problem.name}")
    return simulation.outcome()


def run(solver: Solver, trial: Trial) -> Run:
    problem = trial.problem
    given = problem.name, problem.start.tolist(), problem.step.tolist()
    rules = trial.budget, trial.xtol_rel, trial.ftol_rel, trial.own_steps
    noise = (trial.noise, trial.seed, float(trial.target)) if trial.noise else ()
    key = digest(*given, problem.lower.tolist(), problem.upper.tolist(), *rules, *noise)
    name = f"runs/constrained/{solver.name}/{solver.version}/{key}"
    return cached(name, partial(execute, solver, trial))


def run_all(title: str, solver: Solver, trials: Sequence[Trial]) -> list[Run]:
    progress = tqdm(trials, f"{title}: {solver.name}", unit="run", delay=0.5, disable=None)
    return [run(solver, trial) for trial in progress]
