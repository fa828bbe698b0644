"""What a suite hands back: tables, plots and verdicts on the targets."""

import math
import operator
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

RELATIONS = {"≤": operator.le, "<": operator.lt, "≥": operator.ge, ">": operator.gt}


@dataclass(frozen=True)
class Target:
    work: str
    measured: float
    relation: str
    limit: float

    def row(self) -> list[str]:
        verdict = "met" if RELATIONS[self.relation](self.measured, self.limit) else "**missed**"
        return [self.work, f"{self.relation} {number(self.limit)}", number(self.measured), verdict]


@dataclass
class Report:
    tables: dict[str, str] = field(default_factory=dict)  # by their marker on the page
    plots: dict[str, Callable[[Path], None]] = field(default_factory=dict)  # by file name
    targets: list[Target] = field(default_factory=list)

    def include(self, other: "Report") -> None:
        self.tables |= other.tables
        self.plots |= other.plots
        self.targets += other.targets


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


def target_table(targets: Sequence[Target]) -> str:
    return table(["work", "target", "measured", ""], [target.row() for target in targets])


def fill_in(page: Path, tables: dict[str, str]) -> None:
    """Replaces what stands between `<!-- NAME -->` and `<!-- end -->` by the table NAME."""
    text = page.read_text()
    for name, content in tables.items():
        marked = re.search(rf"<!-- {re.escape(name)} -->\n(.*?)<!-- end -->", text, re.DOTALL)
        if not marked:
            raise ValueError(f"{page} has no place for the table {name}")
        text = f"{text[: marked.start(1)]}\n{content}\n\n{text[marked.end(1) :]}"
    page.write_text(text)
