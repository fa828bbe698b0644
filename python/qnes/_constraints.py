"""From SciPy's constraints, lower <= fun(x) <= upper, to the engine's c(x) <= 0 and c(x) == 0.

An entry is one number of a constraint's value. It becomes one of the engine's rows for each finite
limit, or a single equality if its limits are equal.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import LinearConstraint, NonlinearConstraint, OptimizeWarning
from scipy.sparse import issparse

from ._caller import warn
from ._library import Array
from ._numbers import constraint_values, floats, vector
from ._objective import Objective, bind, unpacked

ROUNDING = 1e-12  # of a sum's terms: well above the error of adding up 10,000 of them

OneConstraint = Union[Mapping[str, Any], LinearConstraint, NonlinearConstraint]
ConstraintsLike = Union[OneConstraint, Iterable[OneConstraint], None]


class Constraint(NamedTuple):
    name: str
    fun: Objective | None  # None: the objective returns its values too
    lower: Array
    upper: Array
    size: int | None  # None: only an evaluation can tell
    example: str = "NonlinearConstraint(lambda x: x[0], -np.inf, 1)"  # of x[0] <= 1, in its form
    matrix: Any = None  # dense or sparse, if it is linear
    keep_feasible: ArrayLike = False


def _limits(name: str, lower: ArrayLike, upper: ArrayLike) -> tuple[Array, Array]:
    try:
        low, high = np.broadcast_arrays(*(floats(name, each).ravel() for each in (lower, upper)))
    except (TypeError, ValueError):
        raise ValueError(f"lb and ub of {name} must be numbers, or vectors of one size") from None
    if not np.all((low <= high) & (low < np.inf) & (high > -np.inf)):
        raise ValueError(f"no finite value lies between lb and ub of {name}")
    return low, high


def _function(name: str, fun: Any, args: Any = ()) -> Objective | None:
    if fun is not None and not callable(fun):
        raise TypeError(f"the fun of {name} must be callable, or None")
    return None if fun is None else bind(fun, unpacked(args))


def _from_dictionary(name: str, given: Any) -> Constraint:
    upper = {"eq": 0, "ineq": np.inf}.get(str(given.get("type")).lower())
    if upper is None or "fun" not in given:
        raise ValueError(f"{name} needs a 'fun', and the 'type' 'eq' or 'ineq'")
    fun = _function(name, given["fun"], given.get("args", ()))
    example = "{'type': 'ineq', 'fun': lambda x: 1 - x[0]}"
    return Constraint(name, fun, *_limits(name, 0, upper), size=None, example=example)


def _from_object(name: str, given: Any, n: int) -> Constraint:
    if not isinstance(given, (LinearConstraint, NonlinearConstraint)):
        raise TypeError(f"{name} must be a dictionary, LinearConstraint or NonlinearConstraint")
    lower, upper = _limits(name, given.lb, given.ub)
    if isinstance(given, NonlinearConstraint):
        if np.any(given.keep_feasible):
            warn(f"keep_feasible of {name} is ignored, as that is not linear", OptimizeWarning)
        size = None if lower.size == 1 else lower.size
        return Constraint(name, _function(name, given.fun), lower, upper, size)
    is_sparse = issparse(given.A)
    matrix = given.A.tocsr() if is_sparse else np.atleast_2d(floats(f"A of {name}", given.A))
    rows, columns = matrix.shape
    if columns != n:
        raise ValueError(f"the matrix of {name} has {columns} columns, for {n} variables")
    if not np.isfinite(matrix.data if is_sparse else matrix).all():
        raise ValueError(f"the matrix of {name} must be finite")
    fun, keep = partial(operator.matmul, matrix), given.keep_feasible
    return Constraint(name, fun, lower, upper, rows, matrix=matrix, keep_feasible=keep)


def parse(given: ConstraintsLike, n: int) -> list[Constraint]:
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        given = [] if given is None else [given]
    constraints = []
    for number, each in enumerate(given):
        read = _from_dictionary if isinstance(each, Mapping) else partial(_from_object, n=n)
        constraints.append(read(f"constraints[{number}]", each))
    return constraints


def warn_if_outside(constraints: Sequence[Constraint], start: Array) -> None:
    """An infeasible start is ordinary, unless the caller has asked to keep feasible."""
    for each in constraints:
        if np.any(each.keep_feasible):
            values, slack = each.matrix @ start, ROUNDING * (abs(each.matrix) @ abs(start))
            outside = (values < each.lower - slack) | (values > each.upper + slack)
            if np.any(outside & np.asarray(each.keep_feasible, dtype=bool)):
                warn(f"x0 violates {each.name}, and was moved inside", OptimizeWarning)


def _entries(constraint: Constraint, value: Any) -> Array:
    return constraint_values(f"the value of {constraint.name}", value, constraint.example).ravel()


class Layout:
    """Which entry each of the engine's rows stands for."""

    def __init__(self, constraints: Sequence[Constraint], sizes: Sequence[int]) -> None:
        self._constraints, self._sizes = constraints, sizes
        self._size, self._begins = sum(sizes), np.cumsum([0, *sizes])
        self.keep_feasible = any(np.any(each.keep_feasible) for each in constraints)
        lower = self._join(each.lower for each in constraints)
        upper = self._join(each.upper for each in constraints)
        limits = np.column_stack([lower, upper])
        equal = np.flatnonzero(lower == upper)
        unequal, side = np.nonzero(np.isfinite(limits) & (lower != upper)[:, np.newaxis])
        self.inequalities, self.equalities = len(unequal), len(equal)
        self._entry = np.append(unequal, equal)
        self._limit = np.append(limits[unequal, side], upper[equal])
        self._sign = np.append(2.0 * side - 1, np.ones(len(equal)))

    @classmethod
    def of_values(cls, constraints: Sequence[Constraint], values: Sequence[Any]) -> Layout:
        pairs = zip(constraints, values)
        return cls(constraints, [each.size or _entries(each, value).size for each, value in pairs])

    @classmethod
    def of_linear(cls, constraints: Sequence[Constraint]) -> Layout:
        """Leaves the others out."""
        linear = [each for each in constraints if each.matrix is not None]
        return cls(linear, [each.matrix.shape[0] for each in linear])

    @classmethod
    def deduce(cls, constraints: Sequence[Constraint], rows: int) -> Layout | None:
        """From the limits, and from a journal's number of rows if that leaves no doubt."""

        def with_size(size: int) -> Layout:
            return cls(constraints, [each.size or size for each in constraints])

        unknown = [each for each in constraints if each.size is None]
        if not unknown:
            return with_size(0)
        if any(np.isinf(each.lower[0]) and np.isinf(each.upper[0]) for each in unknown):
            return None
        known = len(with_size(0)._entry)
        size, rest = divmod(rows - known, len(with_size(1)._entry) - known)
        is_certain = size == 1 or (size > 1 and len(unknown) == 1)
        return with_size(size) if is_certain and rest == 0 else None

    def _join(self, parts: Iterable[Array]) -> Array:
        spread = [np.broadcast_to(part, size) for part, size in zip(parts, self._sizes)]
        return np.concatenate([np.empty(0), *spread])

    def rows(self, values: Sequence[Any]) -> Array:
        """The engine's values, from a value for each constraint. One NaN stands for a vector."""
        parts = [_entries(each, value) for each, value in zip(self._constraints, values)]
        for constraint, part, size in zip(self._constraints, parts, self._sizes):
            if part.size != size and not (part.size == 1 and np.isnan(part[0])):
                source = "its lb and ub" if constraint.size else "its first value, even a NaN"
                raise ValueError(
                    f"{constraint.name} gave {part.size} numbers, but has {size} by {source}"
                )
        return self._sign * (self._join(parts)[self._entry] - self._limit)

    def linear_rows(self) -> Iterator[Array | None]:
        """For each of the engine's rows that is a @ x - b, the numbers of a, and then b."""
        for row, (sign, limit) in enumerate(zip(self._sign, self._limit)):
            constraint, entry = self._locate(row)
            if constraint.matrix is None:
                yield None
            else:
                slopes = constraint.matrix[[entry]]
                yield sign * np.append(slopes.toarray() if issparse(slopes) else slopes, limit)

    def tolerances(self, of_entries: ArrayLike) -> Array:
        return vector("constraint_tol", of_entries, self._size)[self._entry]

    def multipliers(self, of_rows: Array) -> Array:
        """One for each entry, so that the objective's gradient is their sum over the entries'."""
        total = np.zeros(self._size)
        np.subtract.at(total, self._entry, self._sign * of_rows)
        return total

    def active(self, of_rows: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.isin(np.arange(self._size), self._entry[of_rows])

    def name(self, row: int) -> str:
        constraint, entry = self._locate(row)
        return constraint.name if constraint.size == 1 else f"entry {entry} of {constraint.name}"

    def _locate(self, row: int) -> tuple[Constraint, int]:
        """The constraint, with its size, and the entry within it."""
        number = int(np.searchsorted(self._begins, self._entry[row], side="right")) - 1
        constraint = self._constraints[number]._replace(size=self._sizes[number])
        return constraint, int(self._entry[row] - self._begins[number])
