"""NLopt's own binding, with QN-ES, laid out as in the nlopt package that it replaces."""

from nlopt import nlopt as _binding
from nlopt.nlopt import *  # noqa: F403

__version__ = _binding.__version__

# The binding keeps an error's reason in what(), where no traceback would show it.
_binding.exception.__str__ = _binding.exception.what
