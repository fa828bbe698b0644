"""Sums of squares: curves, spectra and calibrations."""

from typing import Any

import numpy as np
from scipy.interpolate import BSpline

from ..fits.workload import Vector, Workload
from .data import table


def squares(residuals: Vector, start: Any, lower: Any = -np.inf, upper: Any = np.inf) -> Workload:
    def objective(x: np.ndarray) -> float:
        return float(np.sum(residuals(x) ** 2))

    return Workload(objective, np.array(start, dtype=float), lower, upper, residuals=residuals)


def oral_two_compartment() -> Workload:
    """Log concentrations after a 100 mg tablet: absorption rate, two clearances, two volumes."""
    hours = np.array([0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 36, 48, 72])

    def log_concentration(p: np.ndarray) -> Any:
        ka, clearance, central, exchange, peripheral = p
        k10, k12, k21 = clearance / central, exchange / central, exchange / peripheral
        total = k10 + k12 + k21
        root = np.sqrt(total**2 - 4 * k10 * k21)
        a, b = (total + root) / 2, (total - root) / 2
        rates = np.array([a, b, ka])
        gaps = np.array([(ka - a) * (b - a), (ka - b) * (a - b), (a - ka) * (b - ka)])
        weights = (k21 - rates) / gaps
        return np.log(100 * ka / central * weights @ np.exp(-np.outer(rates, hours)))

    seen = log_concentration(np.array([1.8, 4.2, 28, 7.5, 85]))
    seen += np.random.default_rng(1).normal(0, 0.06, 16)
    return squares(lambda p: log_concentration(p) - seen, [1, 5, 20, 5, 50], 1e-3)


def svensson_bonds() -> Workload:
    """Svensson's yield curve, fitted to the prices of 40 coupon bonds, weighted by duration."""
    random, years = np.random.default_rng(3), np.arange(1, 61) / 2
    last = np.sort(np.r_[0:16, random.choice(np.arange(16, 60), 24, replace=False)])
    coupons = random.uniform(0.5, 3, (40, 1)) * (np.arange(60) <= last[:, None])
    flows = coupons + 100 * np.eye(60)[last]
    duration = flows @ years / flows.sum(1)

    def prices(p: np.ndarray) -> Any:
        u, v = years / p[4], years / p[5]
        slope = -np.expm1(-u) / u
        percent = p[0] + p[1] * slope + p[2] * (slope - np.exp(-u))
        percent += p[3] * (-np.expm1(-v) / v - np.exp(-v))
        return flows @ np.exp(-percent * years / 100)

    seen = prices(np.array([3.6, -2.1, -2.8, 4.5, 1.4, 9])) + duration * random.normal(0, 0.015, 40)
    lower, upper = [0, -15, -30, -30, 0.1, 2.5], [15, 30, 30, 30, 5, 30]
    return squares(lambda p: (prices(p) - seen) / duration, [4, -2, -1, 1, 2, 8], lower, upper)


def impedance_circuit() -> Workload:
    """A cell's impedance in SI units: a resistor, two arcs of constant phase, and diffusion."""
    s = 2j * np.pi * np.logspace(-2, 5, 57)

    def impedance(p: np.ndarray) -> Any:
        film = 1 / (1 / p[1] + p[2] * s ** p[3])
        return p[0] + film + 1 / (1 / (p[4] + p[7] / np.sqrt(s)) + p[5] * s ** p[6])

    noise = np.random.default_rng(5).normal(0, 0.005, (2, 57))
    seen = impedance(np.array([12, 45, 4e-6, 0.88, 160, 3e-4, 0.8, 35]))
    seen *= 1 + noise[0] + 1j * noise[1]
    start, lower = [10, 50, 1e-5, 0.9, 100, 1e-4, 0.9, 20], [0, 1e-3, 0, 0.3, 1e-3, 0, 0.3, 0]
    upper = [np.inf, np.inf, np.inf, 1, np.inf, np.inf, 1, np.inf]
    return squares(
        lambda p: (100 * (impedance(p) - seen) / abs(seen)).view(float), start, lower, upper
    )


def holt_winters_co2() -> Workload:
    """Damped Holt–Winters smoothing of quarterly CO₂ at Mauna Loa, with its initial states."""
    series = table("co2").co2.interpolate().resample("QS").mean().loc["1965":"2000"].tolist()

    def errors(p: np.ndarray) -> np.ndarray:
        alpha, beta, gamma, damping, level, trend, *season = map(float, p)
        season.append(-sum(season))
        result = []
        for t, y in enumerate(series):
            trend *= damping
            error = y - level - trend - season[t % 4]
            level += trend + alpha * error
            trend += alpha * beta * error
            season[t % 4] += (1 - alpha) * gamma * error
            result.append(error)
        return np.array(result)

    first = np.array(series[:4])
    start = [0.5, 0.1, 0.1, 0.95, first.mean(), 0.2, *(first - first.mean())[:3]]
    return squares(errors, start, [0, 0, 0, 0.8] + [-np.inf] * 5, [1] * 4 + [np.inf] * 5)


def chromatogram() -> Workload:
    """Six overlapping Gaussian peaks on a drifting baseline, from values read off the plot."""
    minutes = np.linspace(2, 12, 500)

    def trace(p: np.ndarray) -> Any:
        height, centre, width = p[:18].reshape(3, 6)
        peaks = np.exp(-0.5 * ((minutes[:, None] - centre) / width) ** 2)
        return peaks @ height + p[18] + p[19] * minutes

    heights, centres = [118, 342, 87, 510, 205, 46], [3.52, 4.87, 5.31, 7.44, 7.93, 10.18]
    seen = trace(np.r_[heights, centres, 0.11, 0.14, 0.16, 0.18, 0.2, 0.26, 4, 0.8])
    seen += np.random.default_rng(12).normal(0, 2, 500)
    start = [120, 350, 100, 500, 200, 50, 3.5, 4.9, 5.3, 7.4, 8, 10.2] + [0.15] * 6 + [5, 0]
    lower = [0] * 6 + [2] * 6 + [0.01] * 6 + [-np.inf] * 2
    return squares(lambda p: trace(p) - seen, start, lower)


def forward_curve_spline() -> Workload:
    """A cubic spline of forward rates, fitted to 45 swap rates and kept smooth."""
    quarters, ends = (np.arange(120) + 0.5) / 4, np.r_[0:20, 23:120:4]
    knots = np.r_[[0] * 3, 30 * np.linspace(0, 1, 30) ** 1.6, [30] * 3]
    basis = BSpline.design_matrix(quarters, knots, 3).toarray()

    def swap_rates(forward: np.ndarray) -> Any:
        discount = np.exp(-np.cumsum(forward) / 4)
        return (4 * (1 - discount) / np.cumsum(discount))[ends]

    truth = 0.035 + 0.012 * np.exp(-quarters) - 0.012 * quarters * np.exp(-quarters / 2.5)
    quotes = swap_rates(truth - 1.2e-5 * quarters**2)
    quotes += np.random.default_rng(16).normal(0, 5e-5, 45)

    def basis_points(p: np.ndarray) -> Any:
        return 1e4 * np.r_[swap_rates(basis @ p) - quotes, 0.1 * np.diff(p, 2)]

    return squares(basis_points, np.full(32, 0.03))


def camera_calibration() -> Workload:
    """Focal lengths, centre and distortion of a camera, and its 11 poses before a chessboard."""
    random = np.random.default_rng(25)
    board = 30.0 * np.array([(i - 3, j - 2, 0) for i in range(7) for j in range(5)]).T
    generators = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(0, 2, 1)

    def pixels(p: np.ndarray) -> Any:
        poses = p[6:].reshape(11, 6)
        turns = np.linalg.norm(poses[:, :3], axis=1)[:, None, None] / (2 * np.pi)
        k = np.tensordot(poses[:, :3], generators, 1)
        rotation = np.eye(3) + np.sinc(2 * turns) * k + np.sinc(turns) ** 2 / 2 * k @ k
        points = rotation @ board + poses[:, 3:, None]
        ideal = points[:, :2] / points[:, 2:]
        r2 = (ideal**2).sum(1, keepdims=True)
        return (p[:2, None] * ideal * (1 + p[4] * r2 + p[5] * r2**2) + p[2:4, None]).ravel()

    angles, shifts = random.uniform(-0.6, 0.6, (11, 3)), random.uniform(-70, 70, (11, 2))
    poses = np.c_[angles, shifts, random.uniform(350, 550, 11)]
    seen = pixels(np.r_[812, 808, 327, 236, -0.22, 0.09, poses.ravel()])
    seen += random.normal(0, 0.3, 770)
    rough = poses + random.normal(size=(11, 6)) * [0.05, 0.05, 0.05, 5, 5, 20]
    return squares(lambda p: pixels(p) - seen, np.r_[800, 800, 320, 240, 0, 0, rough.ravel()])
