"""QN-ES for expensive objectives: parallel evaluation, a journal to resume from, and plots."""

from importlib import metadata as _metadata

from ._engine import JournalError, JournalWarning
from ._history import History, read_journal
from ._minimize import minimize
from ._optimizer import Optimizer
from ._plot import plot

__all__ = [
    "History",
    "JournalError",
    "JournalWarning",
    "Optimizer",
    "minimize",
    "plot",
    "read_journal",
]

try:
    __version__ = _metadata.version("nlopt-qnes")
except _metadata.PackageNotFoundError:  # imported from the source tree
    __version__ = "0+unknown"
