"""Real models in Python, each fitted until the solver stops."""

from collections.abc import Iterable
from functools import partial

from tqdm import tqdm

from ..fitters import fit
from ..fitting import SUMMARY, Fits, Tolerance, excess, summary, tails
from ..report import Report, table
from ..solvers import BFGS, BOBYQA, COBYQA, MIGRAD, QNES, Solver
from ..workspace import cached, digest

TOLERANCES = {"1e-8": 1e-8, "1e-4": 1e-4}  # xtol_rel: the defaults of qnes.minimize and nloptr
ENTRANTS = {"1e-8": (QNES, BOBYQA), "1e-4": (QNES, BOBYQA, COBYQA, BFGS, MIGRAD)}

Results = dict[tuple[str, Solver], Fits]  # by tolerance and solver


def run(solver: Solver, tolerance: str) -> Fits:
    from ..problems.fits import catalogue

    xtol_rel, fits = TOLERANCES[tolerance], {}
    for name, build in tqdm(catalogue.ALL.items(), f"fits: {solver.name}", delay=1, disable=None):
        stored_as = f"fits/{solver.name}/{solver.version}/{digest(name, xtol_rel)}"
        fits[name] = cached(stored_as, partial(fit, solver, build, xtol_rel))
    return fits


def summary_rows(results: Results, title: str, names: Iterable[str]) -> list[list[object]]:
    rows = []
    for (tolerance, solver), fits in results.items():
        if solver is not BOBYQA:
            baseline, seen = results[tolerance, BOBYQA], Tolerance(TOLERANCES[tolerance])
            cells = summary(fits, baseline, names)
            cells += [tails(each, seen, names) if solver.ours else "" for each in (fits, baseline)]
            rows.append([title, tolerance, solver.name, *cells])
    return rows


def row(results: Results, name: str) -> list[object]:
    fits = [fits[name] for fits in results.values()]
    least = min(fit.value for fit in fits)
    cells = [f"{fit.evaluations:,} ({excess(fit, least)})".removesuffix(" ()") for fit in fits]
    return [name, fits[0].n, f"{least:.3f}", *cells]


def details(results: Results, title: str, names: Iterable[str]) -> str:
    header = [title, "n", "least value", *(f"{s.name}, {tolerance}" for tolerance, s in results)]
    return table(header, [row(results, name) for name in names])


def measure() -> Report:
    from ..problems.fits.catalogue import HELD_OUT, SAMPLED, TUNED_ON

    results = {(t, solver): run(solver, t) for t in TOLERANCES for solver in ENTRANTS[t]}
    rows = summary_rows(results, "tuned on", TUNED_ON) + summary_rows(results, "held out", HELD_OUT)
    header = ["against BOBYQA", "`xtol_rel`", "solver", *SUMMARY, "tail", "BOBYQA's tail"]
    sets = {"tuned on": TUNED_ON | SAMPLED, "held out": HELD_OUT}
    each = "\n\n".join(details(results, title, names) for title, names in sets.items())
    return Report({"python-fits": table(header, rows), "python-fits-each": each})
