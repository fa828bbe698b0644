"""The paper's nine functions, rotated, from a standard normal start with step 1."""

import ctypes
import math
from ctypes import POINTER, c_double, c_size_t, c_void_p

import numpy as np

from ..problem import Compiled, Problem, unbounded
from ..workspace import native

SMOOTH = "sphere", "ellipsoid", "discus", "cigar", "Rosenbrock"
HARD = "log-sphere", "one-norm", "different powers", "happycat"
FUNCTIONS = SMOOTH + HARD
Doubles = POINTER(c_double)


class Instance(ctypes.Structure):
    _fields_ = (("function", c_void_p), ("d", c_size_t), ("rotation", Doubles), ("room", Doubles))


def random_rotation(dimension: int, random: np.random.Generator) -> np.ndarray:
    orthogonal, triangle = np.linalg.qr(random.normal(size=(dimension, dimension)))
    return np.ascontiguousarray(orthogonal * np.sign(np.diag(triangle)))


def problem(function: str, dimension: int, seed: int) -> Problem:
    library, random = native("paper.c"), np.random.default_rng(seed)
    symbol = function.lower().replace("-", "_").replace(" ", "_")
    instance = Instance(ctypes.cast(ctypes.CDLL(str(library))[symbol], c_void_p), dimension)
    start = random.normal(size=dimension)
    instance.rotation = (c_double * dimension**2)(*random_rotation(dimension, random).flat)
    instance.room = (c_double * dimension)()
    name = f"{function}, d = {dimension}, rotated"
    step = np.ones(dimension)
    return Problem(name, Compiled(library, instance), start, step, *unbounded(dimension))


def level(function: str, precision: float) -> float:
    """The value at which a function counts as solved. The log-sphere is judged by ‖x‖²."""
    return math.log(precision) if function == "log-sphere" else precision
