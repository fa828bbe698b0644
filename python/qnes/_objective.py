"""What a worker computes at a point. Unlike closures, these classes can be pickled."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ._library import Array
from ._numbers import objective_value, show

Objective = Callable[[Array], Any]


@dataclass(frozen=True)
class WithArguments:
    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: Array) -> Any:
        return self.fun(x, *self.args)


def _copy(value: Any) -> Any:
    return list(map(_copy, value)) if isinstance(value, (list, tuple)) else copy.copy(value)


def _has_failed(outcome: Any) -> bool:
    with suppress(TypeError):
        return not isinstance(outcome, (list, tuple)) and not math.isfinite(
            objective_value(outcome)
        )
    return False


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
        return _copy(value), [
            _copy(shared.pop(0) if fun is None else fun(x.copy())) for fun in self.constraints
        ]

    def _items(self, outcome: Any) -> Sequence[Any]:
        count = 1 + sum(fun is None for fun in self.constraints)
        if count == 1 or _has_failed(outcome):
            return [outcome] + [math.nan] * (count - 1)
        if not isinstance(outcome, (tuple, list)) or len(outcome) != count:
            raise TypeError(
                f"the objective must return a tuple of {count} items, its value and that of each "
                f"constraint whose fun is None, not {show(outcome)}"
            )
        return outcome


def bind(fun: Callable[..., Any], args: Any) -> Objective:
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {show(fun)}")
    args = args if isinstance(args, tuple) else (args,)
    return WithArguments(fun, args) if args else fun


def unpacked(args: Any) -> tuple[Any, ...]:
    """The items of any sequence, as `fun(x, *args)` gives them. Anything else is one argument."""
    with suppress(TypeError):
        if not isinstance(args, (str, bytes, Mapping)):
            return tuple(args)
    return (args,)


def arguments_of(objective: Objective | None) -> tuple[Any, ...]:
    if isinstance(objective, WithConstraints):
        return tuple(map(arguments_of, (objective.objective, *objective.constraints)))
    return objective.args if isinstance(objective, WithArguments) else ()
