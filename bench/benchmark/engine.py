"""The project's `qnes` module, on the engine that was built beside the libnlopt under test."""

import importlib
import os
import sys
from typing import Any

from . import libnlopt
from .workspace import ROOT


def module() -> Any:
    os.environ["QNES_LIBRARY"] = str(libnlopt.path().with_name("libqnes.so"))
    if "qnes" not in sys.modules:
        sys.path.insert(0, str(ROOT / "python"))
    return importlib.import_module("qnes")
