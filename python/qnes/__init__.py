"""QN-ES for expensive objectives: parallel evaluation, a journal to resume from, and plots."""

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
