"""What the module needs to know of its caller's code."""

from __future__ import annotations

import inspect
import sys
import warnings
from collections.abc import Callable
from types import FrameType

_LIBRARIES = (f"{__package__}.", "scipy.optimize.")


def warn(message: str, category: type[Warning]) -> None:
    """Points at the user's line, however deep in this module or in SciPy the cause was found."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(_LIBRARIES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def parameters_of(function: Callable[..., object]) -> list[inspect.Parameter]:
    """Empty for a built-in without a signature."""
    try:
        if sys.version_info >= (3, 14):  # annotations may name what only a type checker imports
            from annotationlib import Format

            signature = inspect.signature(function, annotation_format=Format.FORWARDREF)
        else:
            signature = inspect.signature(function)
    except ValueError:
        return []
    return list(signature.parameters.values())
