"""Engineering designs and allocations that are not polynomials.

Each function gives the objective, the inequalities and the equalities. The first eight are the
usual test problems of structural and process design, and the rest have made-up data.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..tracing import Tape
from ..vector import translate
from .problem import Problem

Values = tuple[Any, Sequence[Any], Sequence[Any]]


def welded_beam(x: np.ndarray) -> Values:
    weld, length, height, width = x
    load, overhang, young, shear = 6000, 14, 30e6, 12e6
    half = (weld + height) / 2
    radius = np.sqrt(length**2 / 4 + half**2)
    inertia = 2 * 2**0.5 * weld * length * (length**2 / 12 + half**2)
    direct = load / (2**0.5 * weld * length)
    twist = load * (overhang + length / 2) * radius / inertia
    stress = np.sqrt(direct**2 + direct * twist * length / radius + twist**2)
    buckling = 4.013 * young * height * width**3 / 6 / overhang**2
    buckling *= 1 - height / (2 * overhang) * (young / (4 * shear)) ** 0.5
    bending = 6 * load * overhang / (width * height**2)
    sag = 4 * load * overhang**3 / (young * height**3 * width)
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (overhang + length)
    return cost, [stress - 13600, bending - 30000, weld - width, sag - 0.25, load - buckling], []


def spring(x: np.ndarray) -> Values:
    wire, coil, turns = x
    stress = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    limits = [1 - coil**3 * turns / (71785 * wire**4), stress + 1 / (5108 * wire**2) - 1]
    limits += [1 - 140.45 * wire / (coil**2 * turns), (wire + coil) / 1.5 - 1]
    return (turns + 2) * coil * wire**2, limits, []


def speed_reducer(x: np.ndarray) -> Values:
    face, module, teeth, first, second, small, large = x
    weight = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    weight += 7.4777 * (small**3 + large**3) - 1.508 * face * (small**2 + large**2)
    weight += 0.7854 * (first * small**2 + second * large**2)
    pitch = module * teeth
    shares = [27 / (face * module * pitch), 397.5 / (face * pitch**2), pitch / 40]
    shares += [1.93 * first**3 / (pitch * small**4), 1.93 * second**3 / (pitch * large**4)]
    shares += [np.sqrt((745 * first / pitch) ** 2 + 16.9e6) / (110 * small**3)]
    shares += [np.sqrt((745 * second / pitch) ** 2 + 157.5e6) / (85 * large**3)]
    shares += [5 * module / face, face / (12 * module)]
    shares += [(1.5 * small + 1.9) / first, (1.1 * large + 1.9) / second]
    return weight, [share - 1 for share in shares], []


def three_bar_truss(x: np.ndarray) -> Values:
    outer, middle = x
    stiffness = 2**0.5 * outer**2 + 2 * outer * middle
    stresses = (2**0.5 * outer + middle) / stiffness, middle / stiffness
    limits = [2 * stress - 2 for stress in (*stresses, 1 / (outer + 2**0.5 * middle))]
    return 100 * (2 * 2**0.5 * outer + middle), limits, []


def cantilever(x: np.ndarray) -> Values:
    return 0.0624 * x.sum(), [(np.array([61, 37, 19, 7, 1]) / x**3).sum() - 1], []


def tubular_column(x: np.ndarray) -> Values:
    diameter, wall = x
    buckling = 8 * 2500 * 250**2 / (np.pi**3 * 0.85e6 * diameter * wall * (x**2).sum())
    limits = [2500 / (np.pi * diameter * wall * 500) - 1, buckling - 1]
    return 9.8 * diameter * wall + 2 * diameter, limits, []


def i_beam(x: np.ndarray) -> Values:
    height, width, web, flange = x
    inner = height - 2 * flange
    inertia = web * inner**3 / 12 + width * flange**3 / 6
    inertia += 2 * width * flange * ((height - flange) / 2) ** 2
    stress = 15000 * height / inertia + 15000 * width / (inner * web**3 + 2 * flange * width**3)
    return 5000 / inertia, [2 * width * flange + web * inner - 300, stress - 6], []


def gas_compressor(x: np.ndarray) -> Values:
    length, ratio, diameter, flow = x
    cost = 8.61e5 * np.sqrt(length / flow) * ratio * diameter ** (-2 / 3) + 3.69e4 * diameter
    cost += (7.72e8 * ratio**0.219 - 765.43e6) / length
    return cost, [(flow + 1) / ratio**2 - 1], []


def water_filling(x: np.ndarray) -> Values:
    return -np.log(1 + x / np.linspace(0.1, 1.5, len(x))).sum(), [], [x.sum() - 3]


def loaded_die(x: np.ndarray) -> Values:
    return (x * np.log(x)).sum(), [], [x.sum() - 1, (x * np.arange(1, 7)).sum() - 4.5]


def hanging_chain(x: np.ndarray) -> Values:
    """The angles of links of length 1, between ends that are 7 apart and 1 apart in height."""
    rises = np.sin(x)
    return (np.cumsum(rises) - rises / 2).sum(), [], [np.cos(x).sum() - 7, rises.sum() - 1]


def portfolio(x: np.ndarray) -> Values:
    risks = np.linspace(0.05, 0.4, len(x))
    deviation = np.sqrt(0.7 * ((risks * x) ** 2).sum() + 0.3 * (risks * x).sum() ** 2)
    return -(0.2 * np.sqrt(risks) * x).sum(), [deviation - 0.12], [x.sum() - 1]


def queues(x: np.ndarray) -> Values:
    """Service rates of least cost that keep the time through each half of a line short."""
    waits = 1 / (x - np.linspace(1, 2, len(x)))
    cost = (np.linspace(3, 1, len(x)) * x**0.8).sum()
    return cost, [waits[:5].sum() - 2, waits[3:].sum() - 3], []


def reactors(x: np.ndarray) -> Values:
    """Times and temperatures of three stirred tanks, for most B from A → B → C."""
    feed, product = 1, 0
    for time, temperature in zip(x[:3], x[3:], strict=True):
        feed /= 1 + time * 4e3 * np.exp(-2500 / temperature)
        product += time * 4e3 * np.exp(-2500 / temperature) * feed
        product /= 1 + time * 6.2e5 * np.exp(-5000 / temperature)
    return -product, [x[:3].sum() - 1, feed - 0.25], []


# The start, the lower bounds and the upper bounds.
DESIGNS: dict[Callable[[np.ndarray], Values], tuple[Any, Any, Any]] = {
    welded_beam: ([1, 5, 5, 1], 0.1, [2, 10, 10, 2]),
    spring: ([0.1, 0.8, 8], [0.05, 0.25, 2], [0.2, 1.3, 15]),
    speed_reducer: (
        [3.1, 0.75, 22, 7.8, 7.8, 3.4, 5.25],
        [2.6, 0.7, 17, 7.3, 7.3, 2.9, 5],
        [3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5],
    ),
    three_bar_truss: ([0.5, 0.5], 0.01, 1),
    cantilever: ([5] * 5, 0.01, 100),
    tubular_column: ([8, 0.5], [2, 0.2], [14, 0.8]),
    i_beam: ([45, 30, 3, 3], [10, 10, 0.9, 0.9], [80, 50, 5, 4.9]),
    gas_compressor: ([35, 5, 35, 30], [20, 1, 20, 0.1], [50, 10, 50, 60]),
    water_filling: ([0.5] * 12, 0, 3),
    loaded_die: ([0.2] * 6, 1e-6, 1),
    hanging_chain: (np.linspace(-0.5, 0.5, 10), -1.5, 1.5),
    portfolio: ([0.125] * 8, 0, 1),
    queues: ([5] * 8, 2.05, 20),
    reactors: ([0.3] * 3 + [340] * 3, [0.01] * 3 + [298] * 3, [1] * 3 + [398] * 3),
}


def build(design: Callable[[np.ndarray], Values]) -> Problem:
    start, lower, upper = (np.array(a, dtype=float) for a in np.broadcast_arrays(*DESIGNS[design]))
    tape = Tape()
    objective, inequalities, equalities = design(tape.variables(len(start)))
    values = translate(tape, [objective, *inequalities, *equalities])
    counts = len(inequalities), len(equalities)
    step = np.minimum(np.maximum(abs(start), 1), (upper - lower) / 4)
    return Problem(design.__name__, values, *counts, start, step, lower, upper)


def problems() -> list[Problem]:
    return [build(design) for design in DESIGNS]
