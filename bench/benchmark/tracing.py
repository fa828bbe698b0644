"""Turns a Python objective into straight-line C by running it once on symbolic numbers."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

# Leaves out the few data fits whose translation would take longer to compile than all the others.
MAX_OPERATIONS = 10_000


class TooLargeError(Exception):
    """The objective has more than MAX_OPERATIONS operations."""


class Tape:
    """The operations of one objective, each distinct one recorded once."""

    def __init__(self) -> None:
        self.terms: dict[str, Term] = {}
        self.assumed: dict[str, bool] = {}

    def record(self, template: str, *operands: Any) -> Term:
        expression = template.format(*map(c_operand, operands))
        if expression not in self.terms:
            if len(self.terms) == MAX_OPERATIONS:
                raise TooLargeError
            self.terms[expression] = Term(self, f"t{len(self.terms)}")
        return self.terms[expression]

    def variables(self, count: int) -> np.ndarray:
        return np.array([Term(self, f"x[{i}]") for i in range(count)], dtype=object)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Follows both ways of each branch in `function`, and joins them with C's ?: operator."""
        try:
            with mock.patch.multiple(np, zeros=symbolic_zeros, sign=symbolic_sign):
                return function(*arguments)
        except UndecidedError as branch:
            outcomes = []
            for truth in (True, False):
                with mock.patch.dict(self.assumed, {branch.condition.name: truth}):
                    outcomes.append(self.call(function, *arguments))
            choose = partial(self.record, "{} ? {} : {}", branch.condition)
            if np.size(outcomes[0]) > 1:
                return np.array(list(map(choose, *outcomes)))
            return choose(*outcomes)

    def c_function(self, name: str, result: Any) -> str:
        body = "".join(f"double {t.name} = {expression};\n" for expression, t in self.terms.items())
        head = f"double {name}(const double *x, const void *data)"
        return f"{head} {{\n{body}return {c_operand(result)};\n}}\n"


class UndecidedError(Exception):
    """The objective branches on a symbolic condition."""

    def __init__(self, condition: Term) -> None:
        self.condition = condition


def operation(template: str) -> Callable[..., Any]:
    def method(self: Term, *others: Any) -> Any:
        if any(isinstance(other, np.ndarray) for other in others):
            return NotImplemented  # numpy then applies the operation to each element
        return self.tape.record(template, self, *others)

    return method


class Term:
    """A symbolic double. numpy's functions call the method of their own name on it."""

    def __init__(self, tape: Tape, name: str) -> None:
        self.tape, self.name = tape, name

    def __bool__(self) -> bool:
        if self.name not in self.tape.assumed:
            raise UndecidedError(self)
        return self.tape.assumed[self.name]

    def __pos__(self) -> Term:
        return self

    def __add__(self, other: Any) -> Any:
        return self if is_constant(other, 0) else self.plus(other)

    def __mul__(self, other: Any) -> Any:
        if is_constant(other, 0):  # a dense product with a sparse matrix is mostly this
            return Term(self.tape, c_operand(0))
        return self if is_constant(other, 1) else self.times(other)

    def __truediv__(self, other: Any) -> Any:
        return self if is_constant(other, 1) else self.over(other)

    def __pow__(self, other: Any) -> Any:
        return self * self if is_constant(other, 2) else self.power(other)

    def __eq__(self, other: object) -> Any:
        return not self.tape.record("{} != {}", self, other)

    def __ne__(self, other: object) -> Any:
        return not self == other

    __hash__ = object.__hash__
    __radd__, __rmul__ = __add__, __mul__
    plus, times, over = operation("{} + {}"), operation("{} * {}"), operation("{} / {}")
    __sub__, __rsub__ = operation("{} - {}"), operation("{1} - {0}")
    __rtruediv__, __neg__ = operation("{1} / {0}"), operation("-{}")
    power, __rpow__ = operation("pow({}, {})"), operation("pow({1}, {0})")
    __lt__, __le__ = operation("{} < {}"), operation("{} <= {}")
    __gt__, __ge__ = operation("{} > {}"), operation("{} >= {}")
    __abs__, sqrt = operation("fabs({})"), operation("sqrt({})")
    exp, log = operation("exp({})"), operation("log({})")
    sin, cos, tan = operation("sin({})"), operation("cos({})"), operation("tan({})")
    cosh, tanh = operation("cosh({})"), operation("tanh({})")
    arccos, arctan = operation("acos({})"), operation("atan({})")
    arctan2, fmax = operation("atan2({}, {})"), operation("fmax({}, {})")


def is_constant(operand: Any, value: float) -> bool:
    return not isinstance(operand, np.ndarray) and c_operand(operand) == c_operand(value)


def symbolic_zeros(shape: Any) -> np.ndarray:
    return np.full(shape, 0.0, dtype=object)


def symbolic_sign(value: Any) -> Any:
    return 1.0 * (value > 0) - (value < 0)


def scalar(value: Any) -> Any:
    return np.asarray(value, dtype=object).flat[0]


def c_operand(operand: Any) -> str:
    operand = scalar(operand)
    if isinstance(operand, Term):
        return operand.name
    return f"({float(operand).hex()})"
