"""Real models in Python, each fitted until the solver stops."""

from functools import partial

from tqdm import tqdm

from ..fitters import fit
from ..fitting import SUMMARY, TAILS, Fits, Tolerance, excess, summary, tails
from ..problems.fits.workload import Catalogue
from ..report import Report, table
from ..solver import Solver
from ..solvers import BOBYQA, COBYQA, LBFGSB, MIGRAD, QNES
from ..workspace import cached, digest

TOLERANCES = {"1e-8": 1e-8, "1e-4": 1e-4}  # xtol_rel: the defaults of qnes.minimize and nloptr
ENTRANTS = {"1e-8": (QNES, BOBYQA), "1e-4": (QNES, BOBYQA, COBYQA, LBFGSB, MIGRAD)}

Results = dict[tuple[str, Solver], Fits]  # by tolerance and solver


def run(solver: Solver, tolerance: str, catalogue: Catalogue) -> Fits:
    xtol_rel, fits = TOLERANCES[tolerance], {}
    for name, build in tqdm(catalogue.items(), f"fits: {solver.name}", delay=1, disable=None):
        stored_as = f"fits/{solver.name}/{solver.version}/{digest(name, xtol_rel)}"
        fits[name] = cached(stored_as, partial(fit, solver, build, xtol_rel))
    return fits


def summary_rows(title: str, results: Results) -> list[list[object]]:
    rows = []
    for (tolerance, solver), fits in results.items():
        if solver is not BOBYQA:
            cells = summary(fits, results[tolerance, BOBYQA], fits)
            seen = Tolerance(TOLERANCES[tolerance])
            cells += tails(fits, seen, fits) if solver.ours else [""] * len(TAILS)
            rows.append([title, tolerance, solver.name, *cells])
    return rows


def row(results: Results, name: str) -> list[object]:
    """The evaluations of each solver, and how far it ends above the least value."""
    fits = [fits[name] for fits in results.values()]
    least = min(fit.value for fit in fits)
    cells = [f"{fit.evaluations:,} ({excess(fit, least)})".removesuffix(" ()") for fit in fits]
    return [name, fits[0].n, f"{least:.3f}", *cells]


def details(title: str, results: Results) -> str:
    header = [title, "n", "least value", *(f"{s.name}, {tolerance}" for tolerance, s in results)]
    return table(header, [row(results, name) for name in next(iter(results.values()))])


def report(sets: dict[str, Catalogue]) -> Report:
    """The circuits with shots are noisy, and have details only."""
    from ..problems.fits.catalogue import SAMPLED

    results = {
        title: {(t, solver): run(solver, t, each) for t in TOLERANCES for solver in ENTRANTS[t]}
        for title, each in (sets | {"noisy": SAMPLED}).items()
    }
    rows = [row for title in sets for row in summary_rows(title, results[title])]
    header = ["against BOBYQA", "`xtol_rel`", "solver", *SUMMARY, *TAILS]
    each = [details(title, results[title]) for title in results]
    return Report({"python-fits": table(header, rows)}, details=each)


def measure(held_out: bool) -> Report:
    from ..problems.fits.catalogue import HELD_OUT, TUNED_ON

    return report(({"held out": HELD_OUT} if held_out else {}) | {"tuned on": TUNED_ON})
