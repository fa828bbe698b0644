"""What a worker computes at a point. Unlike closures, these classes can be pickled."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ._library import Array

Objective = Callable[[Array], Any]


@dataclass(frozen=True)
class WithArguments:
    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: Array) -> Any:
        return self.fun(x, *self.args)


def bind(fun: Callable[..., Any], args: Any) -> Objective:
    args = args if isinstance(args, tuple) else (args,)
    return WithArguments(fun, args) if args else fun


def arguments_of(objective: Objective) -> tuple[Any, ...]:
    return objective.args if isinstance(objective, WithArguments) else ()
