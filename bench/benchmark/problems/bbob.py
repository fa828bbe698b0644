"""BBOB's 24 functions, from the C library inside coco-experiment."""

import ctypes
from ctypes import c_double, c_size_t, c_void_p
from functools import cache

import numpy as np

from ..problem import Compiled, Problem
from ..solvers import RESTART_BOX
from ..workspace import native

FUNCTIONS = range(1, 25)
BOUND = 5.0  # BBOB's optima lie within this of the origin
STEP = 2.0  # the paper's


class CocoProblem(ctypes.Structure):
    _fields_ = (("evaluate", c_void_p), ("problem", c_void_p), ("minimum", c_double))


@cache
def coco() -> ctypes.CDLL:
    import cocoex.interface

    library = ctypes.CDLL(cocoex.interface.__file__)
    library.coco_get_bbob_problem.argtypes = [c_size_t] * 3
    library.coco_get_bbob_problem.restype = c_void_p
    library.coco_problem_get_best_value.argtypes = [c_void_p]
    library.coco_problem_get_best_value.restype = c_double
    return library


def coco_problem(function: int, dimension: int, instance: int) -> CocoProblem:
    problem = coco().coco_get_bbob_problem(function, dimension, instance)
    evaluate = ctypes.cast(coco().coco_evaluate_function, c_void_p)
    return CocoProblem(evaluate, problem, coco().coco_problem_get_best_value(problem))


def problem(function: int, dimension: int, instance: int) -> Problem:
    index, ones = (function, dimension, instance), np.ones(dimension)
    start = np.random.default_rng(index).uniform(-RESTART_BOX, RESTART_BOX, dimension)
    objective = Compiled(native("bbob.c"), coco_problem(*index))
    return Problem(f"BBOB {index}", objective, start, STEP * ones, -BOUND * ones, BOUND * ones, 0)
