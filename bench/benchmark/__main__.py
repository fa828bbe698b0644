"""Runs the benchmark. With no suite named, runs them all and rewrites docs/benchmarks.md."""

import argparse
import importlib.metadata
import os
import platform
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from . import guard, libnlopt
from .report import Report, fill_in, table
from .suites import (
    bbob,
    constrained,
    cutest,
    linear,
    lme4,
    more_wild,
    nist,
    noise,
    overhead,
    paper,
    parallel,
    progress,
    python_fits,
    squares,
    squares_overhead,
    stopping,
    workloads,
)
from .workspace import CACHE, ROOT

PAGE = ROOT / "docs" / "benchmarks.md"
PEERS = "pdfo", "cma", "scipy", "Py-BOBYQA", "DFO-LS", "iminuit"
PROBLEM_SETS = "optimagic", "optiprofiler", "coco-experiment", "statsmodels", "arch", "scikit-learn"
# Those that have a held-out set take whether to run it.
SPLIT: dict[str, Callable[[bool], Report]] = {
    "lme4": lme4.measure,
    "python-fits": python_fits.measure,
    "squares": squares.measure,
    "constrained": constrained.measure,
    "linear": linear.measure,
    "cutest": cutest.measure,
}
SUITES: dict[str, Callable[[], Report]] = {
    **{name: partial(measure, True) for name, measure in SPLIT.items()},
    "workloads": workloads.measure,
    "standard-errors": squares.standard_errors,
    "more-wild": more_wild.measure,
    "noise": noise.measure,
    "nist": nist.measure,
    "stopping": stopping.measure,
    "paper": paper.measure,
    "progress": progress.measure,
    "parallel": parallel.measure,
    "bbob": bbob.measure,
    "overhead": overhead.measure,
    "squares-overhead": squares_overhead.measure,
}
TUNING: dict[str, Callable[[], Report]] = {
    f"{name}-tuning": partial(measure, False) for name, measure in SPLIT.items()
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("bench/run", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES | TUNING))
    parser.add_argument(
        "--publish", action="store_true", help="rewrite the named suites' tables and plots in docs/"
    )
    parser.add_argument(
        "--record-guard",
        action="store_true",
        help="rewrite bench/guard.json, after any named suites",
    )
    parser.add_argument(
        "--full-bbob",
        action="store_true",
        help="the paper's protocol: d = 2 to 40, and 100,000 d evaluations",
    )
    arguments = parser.parse_args()
    for name in arguments.suites:
        if name not in SUITES | TUNING:
            parser.error(f"no suite {name}: choose from {', '.join(SUITES | TUNING)}")
        if name in TUNING and arguments.publish:
            parser.error(f"{name} is only a part: publish {name.removesuffix('-tuning')}")
    return arguments


def versions(packages: Sequence[str]) -> str:
    return ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)


def setting() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"
    peers = f"NLopt {libnlopt.version()}, {versions(PEERS)}"
    problems = f"{versions(PROBLEM_SETS)}, lme4 {lme4.version()}"
    return table(["machine", "solvers", "problems"], [[machine, peers, problems]])


def deliver(report: Report, publish: bool) -> None:
    folder = PAGE.with_name("plots") if publish else CACHE / "plots"
    for name, draw in report.plots.items():
        draw(folder / name)
        print(f"\nDrew {folder / name}")
    if publish:
        fill_in(PAGE, report.tables | {"setting": setting()})
        print(f"\nRewrote its part of {PAGE}")


def main() -> None:
    arguments = parse_arguments()
    protocols = bbob.FULL if arguments.full_bbob else bbob.PUBLISHED
    suites = SUITES | TUNING | {"bbob": partial(bbob.measure, protocols)}
    everything = not arguments.suites and not arguments.record_guard
    for name in SUITES if everything else arguments.suites:
        report = suites[name]()
        print(f"\n## {name}", *report.details, *report.tables.values(), sep="\n\n", flush=True)
        deliver(report, everything or arguments.publish)
    if arguments.record_guard:
        guard.record()
        print(f"Rewrote {guard.RECORD}")


if __name__ == "__main__":
    main()
