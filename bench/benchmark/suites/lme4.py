"""Mixed models, fitted by an unchanged lme4: with its BOBYQA, and with QN-ES in BOBYQA's place."""

import os
import subprocess
from functools import cache, partial
from pathlib import Path

import numpy as np

from .. import libnlopt
from ..fitting import SUMMARY, TAILS, Descent, Fit, Fits, Tolerance, excess, summary, tails
from ..report import Report, table
from ..solver import Solver
from ..solvers import BOBYQA, QNES
from ..workspace import BENCH, cached, digest

SCRIPT = BENCH / "lme4" / "fit.R"
SETS = {"held out": SCRIPT.with_name("held_out.R"), "tuned on": SCRIPT.with_name("tuned.R")}
TOLERANCE = Tolerance(xtol_rel=1e-4, ftol_abs=1e-8)  # nloptr's and lme4's defaults
LARGE = 20  # variables
ROW: tuple[str, ...] = "n", "BOBYQA", "QN-ES", "BOBYQA's criterion", "QN-ES above it", "tail"
ROW += "BOBYQA's seconds", "QN-ES's seconds"


def rscript(*arguments: str | Path, **variables: str) -> str:
    environment = os.environ | variables
    return subprocess.check_output(["Rscript", *arguments], env=environment, text=True)


@cache
def version() -> str:
    return rscript("-e", 'cat(packageDescription("lme4")$Version)')


def parse_descent(text: str) -> Descent:
    evaluations, *gains = text.split("\ngain ")
    return Descent(int(evaluations), np.array([gain.split() for gain in gains], dtype=float))


def parse(output: str) -> Fits:
    fits = {}
    for text in f"\n{output}".split("\nfit ")[1:]:
        head, *calls = text.split("\ncall ")
        name, value, seconds, warnings = head.split()
        descents = [parse_descent(call) for call in calls]
        fits[name] = Fit(float(value), descents, float(seconds), int(warnings))
    return fits


def run(solver: Solver, models: Path, *names: str) -> Fits:
    """The named fits of the file, or all."""
    redirection = {"LD_PRELOAD": str(libnlopt.path()), "NLOPT_QNES_REPLACE": "LN_BOBYQA"}
    fit = partial(rscript, SCRIPT, models, *names, **(redirection if solver.ours else {}))
    identity = digest(version(), SCRIPT.read_text(), models.read_text(), names)
    return parse(cached(f"fits/{solver.name}/{solver.version}/lme4-{identity}", fit))


class Comparison:
    def __init__(self, title: str, models: Path) -> None:
        self.title, self.theirs, self.ours = title, run(BOBYQA, models), run(QNES, models)
        if all(fit.evaluations == self.theirs[name].evaluations for name, fit in self.ours.items()):
            raise RuntimeError("QN-ES did not run: nloptr must use the system's shared NLopt")

    def summary_row(self, least_n: int) -> list[object]:
        names = [name for name, fit in self.ours.items() if fit.n > least_n]
        both = self.ours, self.theirs
        ours, theirs = (sum(fits[name].seconds for name in names) for fits in both)
        warned = [sum(fits[name].warnings > 0 for name in names) for fits in both]
        title = f"{self.title}, n > {least_n}" if least_n else self.title
        cells = *summary(self.ours, self.theirs, names), *tails(self.ours, TOLERANCE, names)
        return [title, *cells, f"{ours / theirs:.2f}", *warned]

    def row(self, name: str) -> list[object]:
        ours, theirs = self.ours[name], self.theirs[name]
        counts = ours.n, theirs.evaluations, ours.evaluations
        values = f"{theirs.value:.3f}", excess(ours, theirs.value)
        return [name, *counts, *values, ours.tail(TOLERANCE), theirs.seconds, ours.seconds]

    def details(self) -> str:
        names = sorted(self.ours, key=lambda name: self.ours[name].n)
        return table([self.title, *ROW], map(self.row, names))

    def losses(self) -> list[str]:
        return [
            f"{name} ({self.title}) by {excess(fit, self.theirs[name].value).lstrip('+')}"
            for name, fit in self.ours.items()
            if fit.is_worse(self.theirs[name])
        ]


def measure(held_out: bool) -> Report:
    sets = [Comparison(title, SETS[title]) for title in SETS if held_out or title == "tuned on"]
    header = ["QN-ES against BOBYQA", *SUMMARY, *TAILS, "time", "warned", "BOBYQA warned"]
    rows = [comparison.summary_row(least_n) for comparison in sets for least_n in (0, LARGE)]
    losses = "; ".join(loss for comparison in sets for loss in comparison.losses()) or "none"
    text = f"{table(header, rows)}\n\nFits that end worse: {losses}."
    return Report({"lme4": text}, details=[comparison.details() for comparison in sets])
