"""Where the benchmark keeps what it computes, and how it compiles C."""

import hashlib
import os
import pickle
import subprocess
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar

BENCH = Path(__file__).resolve().parents[1]
ROOT = BENCH.parent
CACHE = Path(os.environ.get("QNES_BENCH_CACHE", ROOT / "build-bench"))

Result = TypeVar("Result")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def cached(name: str, compute: Callable[[], Result]) -> Result:
    """The stored result of this name. A run that is cut short leaves no partial file."""
    path = CACHE / f"{name}.pickle"
    if not path.exists():
        result = compute()
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_bytes(pickle.dumps(result))
        partial.replace(path)
    stored: Result = pickle.loads(path.read_bytes())
    return stored


def compile_library(source: str, *flags: str) -> Path:
    """A shared library of this C source, compiled at most once."""
    path = CACHE / "lib" / f"{digest(source, flags)}.so"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        command = [os.environ.get("CC", "cc"), "-shared", "-fPIC", "-ffp-contract=off", "-xc", "-"]
        subprocess.run([*command, *flags, "-lm", "-o", partial], input=source.encode(), check=True)
        partial.replace(path)
    return path


@cache
def native(name: str, *flags: str) -> Path:
    """A shared library of a file in bench/native."""
    return compile_library((BENCH / "native" / name).read_text(), "-O2", *flags)
