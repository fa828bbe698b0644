"""What a worker computes at a point. Unlike closures, these classes can be pickled."""

from __future__ import annotations

import copy
import math
import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._library import Array

Objective = Callable[[Array], Any]


@dataclass(frozen=True)
class WithArguments:
    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: Array) -> Any:
        return self.fun(x, *self.args)


@dataclass(frozen=True)
class WithConstraints:
    """Gives the objective's value and a list of the constraints'.

    One worker calls them all in a row, so they can share a simulation. For each constraint that is
    None, the objective returns one more item.
    """

    objective: Objective
    constraints: tuple[Objective | None, ...]

    def __call__(self, x: Array) -> tuple[Any, list[Any]]:
        value, *shared = self._items(self.objective(x.copy()))
        # Copies, since a function may write into its argument, or reuse the array that it returns.
        return copy.copy(value), [
            np.array(shared.pop(0) if fun is None else fun(x.copy())) for fun in self.constraints
        ]

    def _items(self, outcome: Any) -> Sequence[Any]:
        count = 1 + sum(fun is None for fun in self.constraints)
        if count == 1 or (isinstance(outcome, numbers.Real) and not math.isfinite(outcome)):
            return [outcome] + [math.nan] * (count - 1)
        if not isinstance(outcome, (tuple, list)) or len(outcome) != count:
            raise TypeError(
                f"the objective must return a tuple of {count} items, its value and that of each "
                f"constraint whose fun is None, not {outcome!r}"
            )
        return outcome


def bind(fun: Callable[..., Any], args: Any) -> Objective:
    args = args if isinstance(args, tuple) else (args,)
    return WithArguments(fun, args) if args else fun


def arguments_of(objective: Objective | None) -> tuple[Any, ...]:
    if isinstance(objective, WithConstraints):
        return tuple(map(arguments_of, (objective.objective, *objective.constraints)))
    return objective.args if isinstance(objective, WithArguments) else ()
