"""Likelihoods that a statistician has written out."""

from typing import Any

import numpy as np
from scipy import special

from ..fits.workload import Workload
from .data import table


def tobit_affairs() -> Workload:
    """Fair's Tobit model of time spent in affairs, on every third woman, from least squares."""
    data = table("fair").iloc[::3]
    y = data.affairs.to_numpy()
    x = np.c_[np.ones(len(y)), data.drop(columns="affairs")]
    censored, seen, y_seen = x[y == 0], x[y > 0], y[y > 0]

    def objective(p: np.ndarray) -> Any:
        z = (y_seen - seen @ p[:-1]) / p[-1]
        below = special.log_ndtr(-censored @ p[:-1] / p[-1]).sum()
        return z @ z / 2 + len(z) * np.log(p[-1]) - below

    slopes = np.linalg.lstsq(x, y, rcond=None)[0]
    return Workload(objective, np.r_[slopes, np.std(y - x @ slopes)], np.r_[[-np.inf] * 9, 1e-3])


def reml_repeated_measures() -> Workload:
    """REML for a trial with 7 visits and dropout, in the Cholesky factor of a free covariance."""
    random, visit, deviation = np.random.default_rng(15), np.arange(7), np.linspace(4, 8, 7)
    truth = np.outer(deviation, deviation) * (0.35 + 0.65 * 0.7 ** abs(visit[:, None] - visit))
    patients = zip(np.arange(120) % 2, random.normal(25, 4, 120) - 25, strict=True)
    x = np.array([np.c_[np.eye(7), arm * np.eye(7), np.full(7, base)] for arm, base in patients])
    y = x @ np.r_[24 - visit, -0.5 * visit, 0.6]
    y += random.multivariate_normal(np.zeros(7), truth, 120, method="cholesky")
    present = visit[:, None] < np.minimum(random.geometric(0.06, 120), 7)
    both = np.concatenate([x, y[..., None]], 2).transpose(1, 0, 2).reshape(7, -1)

    def objective(p: np.ndarray) -> Any:
        factor = np.zeros((7, 7))
        factor[np.tril_indices(7)] = p
        try:
            white = (np.linalg.inv(factor) @ both).reshape(7, 120, 16)[present]
            r = np.linalg.cholesky(white.T @ white).diagonal()
        except np.linalg.LinAlgError:
            return np.nan
        determinants = present.sum(1) @ np.log(factor.diagonal()) + np.log(r[:-1]).sum()
        return 2 * determinants + r[-1] ** 2

    diagonal = np.eye(7)[np.tril_indices(7)]
    return Workload(objective, 6 * diagonal, np.where(diagonal, 1e-3, -np.inf))


def multinomial_parties() -> Workload:
    """A multinomial logit of seven party identities in the 1996 election study, from zero."""
    data = table("anes96")
    x = np.c_[np.ones(len(data)), data[["logpopul", "selfLR", "age", "educ", "income"]]]
    sums = np.eye(7)[data.PID.to_numpy(int)].T[1:] @ x

    def objective(p: np.ndarray) -> Any:
        eta = p.reshape(6, 6) @ x.T
        top = np.maximum(eta.max(0), 0)
        return (top + np.log(np.exp(-top) + np.exp(eta - top).sum(0))).sum() - sums.ravel() @ p

    return Workload(objective, np.zeros(36))


def item_response() -> Workload:
    """The two-parameter logistic model for 30 items and 500 pupils, by 21-point quadrature."""
    random = np.random.default_rng(24)
    slopes, abilities = random.lognormal(0.1, 0.3, 30), random.normal(size=(500, 1))
    chance = special.expit(slopes * (abilities - random.normal(size=30)))
    answers = (random.uniform(size=(500, 30)) < chance).astype(float)
    nodes, weights = special.roots_hermitenorm(21)

    def objective(p: np.ndarray) -> Any:
        eta = p[:30, None] * (nodes - p[30:, None])
        joint = answers @ eta - np.logaddexp(0, eta).sum(0) + np.log(weights / weights.sum())
        top = joint.max(1)
        return -(top + np.log(np.exp(joint - top[:, None]).sum(1))).sum()

    return Workload(objective, np.r_[np.ones(30), np.zeros(30)])
