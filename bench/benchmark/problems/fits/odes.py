"""Least-squares fits of differential equations, solved by SciPy at its default tolerances."""

import itertools

import numpy as np
from scipy.integrate import odeint, solve_ivp

from .workload import Workload

MOST_RATES = 100_000  # in one solution, which takes a few hundred; a stiff one would take hours

# Thousands of pelts bought by the Hudson's Bay Company in each year from 1900 to 1920.
PELTS = np.array([
    [30, 47.2, 70.2, 77.4, 36.3, 20.6, 18.1, 21.4, 22, 25.4, 27.1,
     40.3, 57, 76.6, 52.3, 19.5, 11.2, 7.6, 14.6, 16.2, 24.7],
    [4, 6.1, 9.8, 35.2, 59.4, 41.7, 19, 13, 8.3, 9.1, 7.4,
     8, 12.3, 19.5, 45.7, 51.1, 29.7, 15.8, 9.7, 10.1, 8.6],
])  # fmt: skip

# Boys in bed on each day of an outbreak of influenza in a boarding school (BMJ, 4 March 1978).
IN_BED, PUPILS = np.array([3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]), 763

# The isomerisation of α-pinene (Fuguitt and Hawkins, 1947): minutes, and five percentages.
PINENE = np.array([
    [0, 100, 0, 0, 0, 0],
    [1230, 88.35, 7.3, 2.3, 0.4, 1.75],
    [3060, 76.4, 15.6, 4.5, 0.7, 2.8],
    [4920, 65.1, 23.1, 5.3, 1.1, 5.8],
    [7800, 50.4, 32.9, 6.0, 1.5, 9.3],
    [10680, 37.5, 42.7, 6.0, 1.9, 12.0],
    [15030, 25.9, 49.1, 5.9, 2.2, 17.0],
    [22620, 14.0, 57.4, 5.1, 2.6, 21.0],
    [36420, 4.5, 63.1, 3.8, 2.9, 25.7],
])  # fmt: skip


def hare_and_lynx() -> Workload:
    """Lotka and Volterra's equations: four rates and the two first populations."""

    def objective(x: np.ndarray) -> float:
        calls = itertools.count()

        def rates(_: float, animals: np.ndarray) -> tuple[float, float]:
            if next(calls) > MOST_RATES:
                return np.nan, np.nan  # the solver then gives up
            hares, lynxes = animals
            return (x[0] - x[1] * lynxes) * hares, (x[3] * hares - x[2]) * lynxes

        years = np.arange(PELTS.shape[1])
        path = solve_ivp(rates, (0, years[-1]), x[4:], t_eval=years).y
        return float(np.sum((path - PELTS) ** 2)) if np.shape(path) == PELTS.shape else np.nan

    return Workload(objective, np.array([0.5, 0.025, 0.8, 0.025, 30, 4]), lower=0.0)


def influenza() -> Workload:
    """The SIR model: the rates of infection and recovery, and the first number of infected."""

    def objective(x: np.ndarray) -> float:
        def rates(boys: np.ndarray, _: float) -> tuple[float, float]:
            infections = x[0] * boys[0] * boys[1] / PUPILS
            return -infections, infections - x[1] * boys[1]

        infected = odeint(rates, [PUPILS - x[2], x[2]], np.arange(len(IN_BED)))[:, 1]
        return float(np.sum((infected - IN_BED) ** 2))

    return Workload(objective, np.array([1, 0.5, 1]), lower=0.0)


def pinene() -> Workload:
    """Five first-order reactions, as Box, Hunter, MacGregor and Erjavec (1973) model them."""
    minutes, measured = PINENE[:, 0], PINENE[:, 1:]

    def objective(k: np.ndarray) -> float:
        def rates(y: np.ndarray, _: float) -> tuple[float, ...]:
            flow = k * y[[0, 0, 2, 2, 4]]
            third = flow[1] - flow[2] - flow[3] + flow[4]
            return -flow[0] - flow[1], flow[0], third, flow[2], flow[3] - flow[4]

        return float(np.sum((odeint(rates, measured[0], minutes) - measured) ** 2))

    return Workload(objective, np.full(5, 1e-4), lower=0.0)
