"""What a suite hands back: tables and plots."""

import fcntl
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np


@dataclass
class Report:
    tables: dict[str, str] = field(default_factory=dict)  # by their marker on the page
    plots: dict[str, Callable[[Path], None]] = field(default_factory=dict)  # by file name
    details: list[str] = field(default_factory=list)  # tables that are printed, but not published


def number(value: float) -> str:
    if not math.isfinite(value):
        return "–"
    if value >= 100:
        return f"{value:,.0f}"
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header)]
    lines += [[number(c) if isinstance(c, float | int) else str(c) for c in row] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def fill_in(page: Path, tables: dict[str, str]) -> None:
    """Replaces what stands between `<!-- NAME -->` and `<!-- end -->` by the table NAME."""
    with page.open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # suites may run side by side
        text = page.read_text()
        for name, content in tables.items():
            marked = re.search(rf"<!-- {re.escape(name)} -->\n(.*?)<!-- end -->", text, re.DOTALL)
            if not marked:
                raise ValueError(f"{page} has no place for the table {name}")
            text = f"{text[: marked.start(1)]}{content}\n{text[marked.end(1) :]}"
        page.write_text(text)
