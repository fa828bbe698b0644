"""The covariance of a fit's parameters, from the Jacobian of its residuals."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space

from ._library import Array

# Differences give a Jacobian's columns about 8 digits. With each scaled to length 1, a singular
# value below this has fewer than two left, and counts as 0.
LEAST_SINGULAR_VALUE = 1e-6

ROWS_AT_ONCE = 20_000  # twice the limit on variables, and little memory beside a large Jacobian


class Covariance(NamedTuple):
    matrix: Array  # for residuals of variance 1
    undetermined: NDArray[np.bool_]  # the parameters whose entries in it mean nothing
    rank: int


def _triangle(jacobian: Array) -> Array:
    """The square R of its QR decomposition, without a copy of it."""
    triangle = np.zeros((jacobian.shape[1],) * 2)
    for first in range(0, len(jacobian), ROWS_AT_ONCE):
        rows = np.vstack([triangle, jacobian[first : first + ROWS_AT_ONCE]])
        triangle = np.asarray(np.linalg.qr(rows, mode="r"))
    return triangle


def _unit_columns(matrix: Array) -> tuple[Array, Array]:
    """And the lengths by which they were divided."""
    lengths = np.linalg.norm(matrix, axis=0)
    lengths[lengths == 0] = 1
    return matrix / lengths, lengths


def free_directions(fixed: NDArray[np.bool_], equalities: Array) -> Array:
    """A basis in columns. It mixes only the variables of the equalities, as units may differ."""
    axes, tied = np.eye(len(fixed)), equalities.any(axis=0) & ~fixed
    if not tied.any():
        return axes[:, ~fixed]
    normals, _ = _unit_columns(equalities[:, tied].T)
    return np.hstack([axes[:, ~fixed & ~tied], axes[:, tied] @ null_space(normals.T)])


def covariance(jacobian: Array, directions: Array) -> Covariance:
    """The inverse of J'J within the free `directions`, as far as it has one."""
    scaled, lengths = _unit_columns(_triangle(jacobian) @ directions)
    _, singular_values, axes = np.linalg.svd(scaled, full_matrices=False)
    seen = singular_values > LEAST_SINGULAR_VALUE
    spreads = (directions / lengths) @ axes.T / np.maximum(singular_values, LEAST_SINGULAR_VALUE)
    matrix = spreads[:, seen] @ spreads[:, seen].T
    # Rounding gives each parameter a share in an unseen direction, but not most of its variance.
    undetermined = np.sum(spreads[:, ~seen] ** 2, axis=1) > np.diag(matrix)
    return Covariance(matrix, undetermined, int(seen.sum()))
