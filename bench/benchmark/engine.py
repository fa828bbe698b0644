"""The project's `qnes` module, on the engine that was built beside the libnlopt under test."""

import importlib
import os
import sys
from typing import Any

from . import libnlopt
from .workspace import ROOT, digest

SOURCE = ROOT / "python"


def module() -> Any:
    os.environ["QNES_LIBRARY"] = str(libnlopt.path().with_name("libqnes.so"))
    if "qnes" not in sys.modules:
        sys.path.insert(0, str(SOURCE))
    return importlib.import_module("qnes")


def fingerprint() -> str:
    sources = [path.read_text() for path in sorted(SOURCE.glob("qnes/**/*.py"))]
    return digest(libnlopt.fingerprint(), sources)
