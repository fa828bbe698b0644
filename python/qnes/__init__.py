"""QN-ES for expensive objectives: parallel evaluation, a journal to resume from, and plots."""

from importlib import metadata as _metadata

from ._curve_fit import curve_fit
from ._engine import JournalError, JournalWarning
from ._history import History, read_journal
from ._least_squares import least_squares
from ._minimize import minimize
from ._optimizer import Optimizer
from ._plot import plot

__all__ = [
    "History",
    "JournalError",
    "JournalWarning",
    "Optimizer",
    "curve_fit",
    "least_squares",
    "minimize",
    "plot",
    "read_journal",
]

try:
    __version__ = _metadata.version("nlopt-qnes")
except _metadata.PackageNotFoundError:  # imported from the source tree
    __version__ = "0+unknown"
