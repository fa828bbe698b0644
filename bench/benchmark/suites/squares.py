"""Fits that return their residuals: to the stop, under noise, and their standard errors."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .. import costs, engine
from ..constrained.problem import Problem
from ..constrained.runner import Trial, run_all
from ..constrained.scores import Goal, to_six_digits, to_the_stop
from ..problems import nist
from ..report import Report, table
from ..squares import problems
from ..squares.solvers import DFO_LS, GSL, LEAST_SQUARES, QNES, SUM
from .workloads import FTOL_REL, GRADIENTS, XTOL_REL, trials

SOLVERS = QNES, LEAST_SQUARES, DFO_LS, GSL
NOISY_SOLVERS = QNES, LEAST_SQUARES, DFO_LS, SUM
ACCURACY, NOISY_ACCURACY = 1e-7, 1e-3  # Moré and Wild's τ
NOISES, SEEDS = (1e-3, 1e-2), (1, 2, 3)
NOISY_GRADIENTS = 100  # the budget, in units of n + 1 evaluations
USEFUL_DIGITS, CERTIFIED_DIGITS = 3, 11


def gap_closed(accuracy: float, problem: Problem, least: float) -> float:
    return least + accuracy * (float(problem.values(problem.start)[0]) - least)


def under_noise(noise: float, chosen: Sequence[Problem]) -> costs.Scores:
    """Each run ends at its target."""
    title, cost = f"Moré–Wild, {100 * noise:g}% noise, tuned on", {}
    levels = [gap_closed(NOISY_ACCURACY, p, p.minimum or 0) for p in chosen]
    noisy = [
        Trial(p, NOISY_GRADIENTS * (p.n + 1), own_steps=True, target=level, noise=noise, seed=seed)
        for seed in SEEDS
        for p, level in zip(chosen, levels, strict=True)
    ]
    for solver in NOISY_SOLVERS:
        runs = zip(run_all(title, solver, noisy), noisy, strict=True)
        cost[solver] = np.reshape([run.cost(t.target) for run, t in runs], (len(SEEDS), -1))
    return costs.Scores(title, chosen, cost)


def error_digits(curve_fit: Callable[..., Any], data: nist.Dataset, start: np.ndarray) -> float:
    """Of the worst standard error, or NaN if the fit is not solved.

    The errors are sorted, as a fit may find the terms of a sum in another order.
    """
    zeros = np.zeros_like(data.residuals(start))
    options = {"xtol": XTOL_REL, "ftol": FTOL_REL, "maxfev": GRADIENTS * (len(start) + 1)}
    try:
        x, covariance = curve_fit(lambda _, *x: data.residuals(x), zeros, zeros, start, **options)
    except RuntimeError:  # the budget is spent
        return np.nan
    if not np.sum(data.residuals(x) ** 2) <= nist.target(data.minimum):
        return np.nan
    errors = abs(np.sort(np.sqrt(covariance.diagonal())) / np.sort(data.deviations) - 1)
    return float(np.clip(np.nan_to_num(-np.log10(errors.max())), 0, CERTIFIED_DIGITS))


def standard_errors() -> Report:
    from scipy import optimize

    fitters = {"`qnes.curve_fit`": engine.module().curve_fit, "SciPy's": optimize.curve_fit}
    fits = [(data, start) for data in nist.datasets() for start in data.starts]
    with warnings.catch_warnings(action="ignore"):
        found = {name: [error_digits(f, *fit) for fit in fits] for name, f in fitters.items()}
    rows = []
    for name, each in found.items():
        digits = np.array(each)[np.isfinite(each)]
        counts = len(digits), costs.count(digits >= USEFUL_DIGITS)
        rows.append([name, *counts, f"{np.median(digits):.1f}", f"{digits.min():.1f}"])
    header = ["", f"solved, of {len(fits)}", f"with {USEFUL_DIGITS} digits or more"]
    summary = table([*header, "median digits", "fewest digits"], rows)
    details = zip((data.name for data, _ in fits), *found.values(), strict=True)
    return Report({"standard-errors": summary}, details=[table(["digits", *found], details)])


def measure(held_out: bool) -> Report:
    more_wild, fits = problems.from_more_wild(), problems.from_nist()
    closed = partial(gap_closed, ACCURACY)
    sets: dict[str, tuple[Sequence[Problem], Goal]] = {
        "CUTEst, held out": (problems.from_cutest() if held_out else [], closed),
        "NIST, tuned on": (fits, to_six_digits),
        "NIST, perturbed starts, tuned on": (list(problems.perturbed(fits)), to_six_digits),
        "workloads, tuned on": (problems.from_workloads(), to_six_digits),
        "Moré–Wild, tuned on": (more_wild, closed),
    }
    scores = [
        to_the_stop(title, trials(chosen), SOLVERS, goal)
        for title, (chosen, goal) in sets.items()
        if chosen
    ]
    return costs.report("squares", scores + [under_noise(noise, more_wild) for noise in NOISES])
