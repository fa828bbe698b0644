"""Estimation and control under constraints."""

from typing import Any

import numpy as np
from scipy.optimize import minimize

from ..fits.workload import Workload
from .data import table

CHI_SQUARED_95 = 3.841  # with one degree of freedom


def stock_mixture() -> Workload:
    """The shares of nine rivers in a catch of fish. The last is the rest, and must be a share."""
    random = np.random.default_rng(32)
    alleles = random.beta(4, 4, (9, 25))
    origin = random.choice(9, 400, p=[0.3, 0.22, 0.16, 0.12, 0.1, 0.06, 0.03, 0, 0.01])
    genes = random.binomial(2, alleles[origin])
    log_likelihood = genes @ np.log(alleles).T + (2 - genes) @ np.log1p(-alleles).T
    likelihood = np.exp(log_likelihood - log_likelihood.max(1, keepdims=True))

    def objective(p: np.ndarray) -> Any:
        rest = 1 - p.sum()
        return -np.log(likelihood @ np.r_[p, rest]).sum() if rest >= 0 else np.nan

    return Workload(objective, np.full(8, 1 / 9), 0, 1, inequalities=lambda p: np.r_[p.sum() - 1])


def interval_censored_onset() -> Workload:
    """A distribution function at 14 visits, from intervals. It is undefined unless it rises."""
    random = np.random.default_rng(33)
    onset, months = 9 * random.weibull(1.6, 70), np.arange(1, 15)
    attended = random.uniform(size=(70, 14)) < 0.35
    before = np.where(attended & (months < onset[:, None]), months, 0).max(1)
    after = np.where(attended & (months >= onset[:, None]), months, 15).min(1)

    def objective(p: np.ndarray) -> Any:
        distribution = np.r_[0, p, 1]
        return -np.log(distribution[after] - distribution[before]).sum()

    return Workload(objective, months / 15, 0, 1, inequalities=lambda p: -np.diff(p))


def pid_tuning() -> Workload:
    """The robust and quiet PID controller that has the least squared error after a load step."""
    omega = np.logspace(-3, 1.5, 400)
    s, widths = 1j * omega, np.gradient(omega)
    plant = 2 * np.exp(-1.5 * s) / ((1 + 8 * s) * (1 + 3 * s) * (1 + s))

    def loop(p: np.ndarray) -> Any:
        return plant * p[0] * (1 + 1 / (p[1] * s) + p[2] * s / (1 + p[3] * s))

    def objective(p: np.ndarray) -> Any:
        return abs(plant / (s * (1 + loop(p)))) ** 2 @ widths / np.pi

    def inequalities(p: np.ndarray) -> Any:
        gain = loop(p)
        peaks = abs(1 / (1 + gain)).max(), abs(gain / (1 + gain)).max(), p[0] * (1 + p[2] / p[3])
        return np.subtract(peaks, [1.6, 1.3, 12])

    start, lower, upper = np.array([[0.5, 10, 1, 0.3], [0.05, 2, 0, 0.02], [3, 50, 6, 3]])
    return Workload(objective, start, lower, upper, inequalities=inequalities)


def flood_profile_limit() -> Workload:
    """The upper 95% profile limit of the Nile's 100-year flow, by a GEV that drops in 1899."""
    data = table("nile")
    y, late = data.volume.to_numpy(), data.year.to_numpy() > 1898

    def deviance(p: np.ndarray) -> Any:
        log_t = np.log1p(p[3] * (y - p[0] - p[1] * late) / p[2])
        return 2 * (np.log(p[2]) + (1 + 1 / p[3]) * log_t + np.exp(-log_t / p[3])).sum()

    def objective(p: np.ndarray) -> Any:
        return -(p[0] + p[1] + p[2] * np.expm1(-p[3] * np.log(-np.log(0.99))) / p[3])

    options = {"xatol": 1e-8, "fatol": 1e-10, "maxiter": 4000, "maxfev": 4000}
    fit = minimize(deviance, [1050, -250, 130, -0.2], method="Nelder-Mead", options=options)
    limit, start = round(fit.fun + CHI_SQUARED_95, 3), np.r_[fit.x[:3].round(), fit.x[3].round(2)]
    lower, upper = np.array([[-np.inf, -np.inf, 1, -1], [np.inf, np.inf, np.inf, 1]])
    return Workload(
        objective, start, lower, upper, inequalities=lambda p: np.r_[deviance(p) - limit]
    )


def robot_path() -> Workload:
    """Fifteen speeds and turn rates that take a wheeled robot round a pillar to a given pose."""

    def poses(p: np.ndarray) -> Any:
        speed, turn = np.repeat(p.reshape(2, 15), 2, axis=1)
        middle = 0.25 * np.cumsum(turn) - 0.125 * turn
        return 0.25 * np.cumsum([speed * np.cos(middle), speed * np.sin(middle), turn], axis=1)

    def effort(p: np.ndarray) -> Any:
        return 0.5 * p @ p + 2 * (np.diff(p.reshape(2, 15), prepend=0, append=0) ** 2).sum()

    def overlaps(p: np.ndarray) -> Any:
        x, y, _ = poses(p)
        return 1.2 - np.hypot(x - 3.2, y - 0.4)

    def miss(p: np.ndarray) -> Any:
        return poses(p)[:, -1] - [6, 2, 0]

    start, lower, upper = np.repeat([[0.8, 0.1], [0, -1], [1.5, 1]], 15, axis=1)
    return Workload(effort, start, lower, upper, inequalities=overlaps, equalities=miss)
