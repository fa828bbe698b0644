"""The declarations of qnes.h and qnes_journal.h, and the library that has them."""

from __future__ import annotations

import ctypes
import os
import sys
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Doubles = POINTER(c_double)

_FILE_NAMES = {"win32": "libqnes.dll", "darwin": "libqnes.dylib"}

# The members of qnes_status that this module tells apart.
OK = 0
FTOL_REACHED = 2
XTOL_REACHED = 3
MAXEVAL_REACHED = 4
OUT_OF_MEMORY = -2
WRONG_ORDER = -4
JOURNAL_ERROR = -7
INFEASIBLE = -8

# qnes_variant and qnes_hessian_quality, by value.
VARIANTS = ("default", "paper", "hees")
HESSIAN_QUALITIES = ("unreliable", "rough", "refined")


class Settings(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("n", c_size_t),
        ("start", Doubles),
        ("step", Doubles),
        ("lower", Doubles),
        ("upper", Doubles),
        ("stopval", c_double),
        ("ftol_rel", c_double),
        ("ftol_abs", c_double),
        ("xtol_rel", c_double),
        ("xtol_abs", Doubles),
        ("x_weights", Doubles),
        ("maxeval", c_uint64),
        ("seed", c_uint64),
        ("population", c_size_t),
        ("workers", c_size_t),
        ("variant", c_int),
        ("restarts", c_int),
        ("refine_hessian", c_int),
        ("step_is_default", c_int),
        ("both_tolerances", c_int),
        ("inequalities", c_size_t),
        ("equalities", c_size_t),
        ("constraint_tol", Doubles),
        ("residuals", c_size_t),
        ("linear", POINTER(Doubles)),
        ("keep_feasible", c_int),
    )


class Error(ctypes.Structure):
    _fields_ = (("message", ctypes.c_char * 512),)


class Row(ctypes.Structure):
    _fields_ = (
        ("n", c_size_t),
        ("point", Doubles),
        ("value", c_double),
        ("step_size", c_double),
        ("phase", c_char_p),
        ("maximize", c_int),
        ("inequalities", c_size_t),
        ("equalities", c_size_t),
        ("constraints", Doubles),
        ("residual_count", c_size_t),
    )


Visitor = ctypes.CFUNCTYPE(None, POINTER(Row), c_void_p)

_Handle = POINTER(c_void_p)

# For each function, the type of its result and then of its arguments.
_PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "qnes_destroy": (None, c_void_p),
    "qnes_tell_constrained": (c_int, c_void_p, Doubles, Doubles, c_size_t),
    "qnes_tell_last": (c_int, c_void_p, Doubles, Doubles, c_size_t),
    "qnes_best_point": (Doubles, c_void_p),
    "qnes_best_value": (c_double, c_void_p),
    "qnes_best_constraints": (Doubles, c_void_p),
    "qnes_best_residuals": (Doubles, c_void_p),
    "qnes_infeasibility": (c_double, c_void_p, POINTER(c_size_t)),
    "qnes_multipliers": (None, c_void_p, Doubles, POINTER(c_int)),
    "qnes_evaluations": (c_uint64, c_void_p),
    "qnes_iterations": (c_uint64, c_void_p),
    "qnes_step_size": (c_double, c_void_p),
    "qnes_phase": (c_char_p, c_void_p),
    "qnes_inverse_hessian": (c_int, c_void_p, Doubles),
    "qnes_jacobian": (c_int, c_void_p, Doubles),
    "qnes_describe": (c_char_p, c_int),
    "qnes_journal_open": (
        c_int,
        *(c_char_p, POINTER(Settings), c_int, _Handle, _Handle, POINTER(Error)),
    ),
    "qnes_journal_close": (None, c_void_p),
    "qnes_journal_ask": (c_int, c_void_p, c_void_p, POINTER(Doubles), POINTER(c_size_t)),
    "qnes_journal_set_verify": (None, c_void_p, c_int),
    "qnes_journal_is_verifying": (c_int, c_void_p),
    "qnes_journal_recall_residuals": (c_int, c_void_p, c_size_t, Doubles, Doubles),
    "qnes_journal_record_residuals": (
        c_int,
        *(c_void_p, c_size_t, Doubles, Doubles, POINTER(Error)),
    ),
    "qnes_journal_divergence": (c_char_p, c_void_p),
    "qnes_journal_read": (c_int, c_char_p, Visitor, c_void_p, POINTER(Error)),
}


def _locate() -> str:
    """The engine that QNES_LIBRARY names, or the wheel's, or the system's."""
    if named := os.environ.get("QNES_LIBRARY"):
        return named
    name = _FILE_NAMES.get(sys.platform, "libqnes.so")
    folders = [str(Path(__file__).parent)]
    if sys.platform == "win32":  # where ctypes does not search PATH
        folders += filter(os.path.isabs, os.get_exec_path())
    paths = (os.path.join(folder, name) for folder in folders)
    return next(filter(os.path.isfile, paths), name)


def _load() -> ctypes.CDLL:
    path = _locate()
    try:
        library = ctypes.CDLL(path)
    except OSError as error:
        raise ImportError(
            f"qnes cannot load its engine, {path} ({error}). Install the nlopt-qnes wheel, "
            "or set QNES_LIBRARY to the library's path"
        ) from error
    for name, (result, *arguments) in _PROTOTYPES.items():
        function = getattr(library, name, None)
        if function is None:
            raise ImportError(f"{path} lacks {name}: it is not the engine of this release of qnes")
        function.restype, function.argtypes = result, arguments
    return library


lib = _load()


def to_c(array: Array) -> ctypes.Array[c_double]:
    """A copy, which a structure keeps alive once it is assigned to a member."""
    return (c_double * array.size).from_buffer_copy(array.tobytes())


def in_place(array: Array) -> Any:
    """A pointer for one call, to an array that must be contiguous."""
    return array.ctypes.data_as(Doubles)


def copy_from(pointer: Any, count: int) -> Array:
    array = np.empty(count)
    ctypes.memmove(array.ctypes.data, pointer, array.nbytes)
    return array
