"""NLopt's own binding, with QN-ES, laid out as in the nlopt package that it replaces."""

from nlopt import nlopt as _binding
from nlopt.nlopt import *  # noqa: F403

__version__ = _binding.__version__

# The binding keeps an error's reason in what(), where no traceback would show it.
_binding.exception.__str__ = _binding.exception.what


# Compiled for Python's stable ABI, the binding would raise a bare RuntimeError for these two.
class ForcedStop(Exception):
    """Python version of nlopt::forced_stop."""


class RoundoffLimited(Exception):
    """Python version of nlopt::roundoff_limited."""


_ENDINGS = {"NLopt forced stop": ForcedStop, "NLopt roundoff-limited": RoundoffLimited}
_BARE_ERRORS = _binding.ForcedStop, _binding.RoundoffLimited
_bare_optimize = _binding.opt.optimize


def _optimize(self: object, *args: object) -> object:
    try:
        return _bare_optimize(self, *args)
    except _BARE_ERRORS as error:
        if str(error) in _ENDINGS:
            raise _ENDINGS[str(error)](*error.args) from None
        raise


_binding.opt.optimize = _optimize
_binding.ForcedStop, _binding.RoundoffLimited = ForcedStop, RoundoffLimited
