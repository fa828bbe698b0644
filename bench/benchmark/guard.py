"""A quick, seeded part of the benchmark, which fails when QN-ES has become dearer.

Rounding differs between machines and sends single runs different ways, so each figure is a
geometric mean over many runs. A run that fails counts as its whole budget.
"""

import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from statistics import geometric_mean

import numpy as np

from .profiles import threshold
from .report import table
from .runner import execute
from .solvers import QNES
from .suites import nist, paper
from .suites.more_wild import NOISE
from .trial import Trial
from .workspace import BENCH

RECORD = BENCH / "guard.json"
MARGIN = 1.2
SEEDS = range(1, 9)
NOISY_ACCURACY = 1e-3


def on_a_bound(trial: Trial) -> Trial:
    """The minimum, at the origin, then lies on the lower bound of every other variable."""
    problem = trial.problem
    lower = np.where(np.arange(problem.n) % 2, 0, problem.lower)
    name, start = f"{problem.name}, bounded", np.where(lower, problem.start, abs(problem.start))
    return replace(trial, problem=replace(problem, name=name, start=start, lower=lower))


def with_noise(trial: Trial) -> Trial:
    target = threshold(trial.problem, trial.target, NOISY_ACCURACY)
    return replace(trial, target=target, noise=NOISE)


def workloads() -> dict[str, list[Trial]]:
    fits = nist.trials()
    work = {
        function: [paper.trial(function, d, seed) for d in paper.DIMENSIONS for seed in SEEDS]
        for function in paper.TABULATED
    }
    work["ellipsoid with bounds"] = [on_a_bound(trial) for trial in work["ellipsoid"]]
    work["NIST"] = [fit.with_seed(seed) for fit in fits for seed in SEEDS[:2]]
    work["NIST with noise"] = [with_noise(trial) for trial in work["NIST"]]
    return work


def mean_cost(trials: Sequence[Trial]) -> int:
    costs = [min(execute(QNES, trial).cost(trial.target), trial.budget) for trial in trials]
    return round(geometric_mean(costs))


def measure() -> dict[str, int]:
    return {name: mean_cost(trials) for name, trials in workloads().items()}


def record() -> None:
    RECORD.write_text(json.dumps(measure(), indent=2) + "\n")


def check() -> None:
    recorded, measured = json.loads(RECORD.read_text()), measure()
    rows = [[name, recorded[name], cost] for name, cost in measured.items()]
    print(table(["evaluations", "recorded", "now"], rows))
    dearer = [name for name, cost in measured.items() if cost > MARGIN * recorded[name]]
    if dearer:
        sys.exit(f"More than {MARGIN} times the recorded cost: {', '.join(dearer)}")


if __name__ == "__main__":
    check()
