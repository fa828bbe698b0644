"""A solver: how it is called and loaded, and the version under which its runs are stored."""

import importlib
import importlib.metadata
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from . import engine, libnlopt

DISTRIBUTIONS = {"pybobyqa": "Py-BOBYQA", "dfols": "DFO-LS"}  # where the name is not the module's


@dataclass(frozen=True)
class Solver:
    name: str
    minimize: Callable[[Any, Any], Any]  # takes the trial and the counted function of its runner
    package: str | None = None  # to import; None for a solver in C
    ours: bool = False
    random: bool = False
    single_step: bool = False  # takes one step for all variables, so these are scaled for it
    slow: bool = False  # its own time allows only one seed

    def load(self) -> None:
        """Loads the solver's code once, rather than in the process of each run."""
        if not self.package:
            libnlopt.library()
        elif self.ours:
            engine.module()
        else:
            importlib.import_module(self.package)
            inspect.stack()  # pdfo calls this often, and the first call fills a slow cache

    @cached_property
    def version(self) -> str:
        """A peer's does not depend on the engine under test."""
        if self.ours:
            return engine.fingerprint() if self.package else libnlopt.fingerprint()
        if not self.package:
            return "nlopt"
        module = self.package.partition(".")[0]
        return importlib.metadata.version(DISTRIBUTIONS.get(module, module))
