"""Runs the benchmark. With no suite named, also rewrites the docs and the guard's record."""

import argparse
import importlib.metadata
import os
import platform
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from . import guard, libnlopt
from .report import Report, fill_in, table, target_table
from .suites import bbob, cutest, more_wild, nist, overhead, paper, parallel, progress, stopping
from .workspace import CACHE, ROOT

PAGE = ROOT / "docs" / "benchmarks.md"
PACKAGES = "pdfo", "cma", "scipy", "optimagic", "optiprofiler", "coco-experiment"
SUITES: dict[str, Callable[[], Report]] = {
    "more-wild": more_wild.measure,
    "cutest": cutest.measure,
    "cutest-tuning": cutest.measure_tuning_half,
    "nist": nist.measure,
    "paper": paper.measure,
    "stopping": stopping.measure,
    "bbob": bbob.measure,
    "overhead": overhead.measure,
    "progress": progress.measure,
    "parallel": parallel.measure,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("bench/run", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument(
        "--full-bbob",
        action="store_true",
        help="the paper's protocol: d = 2 to 40, and 100,000 d evaluations",
    )
    arguments = parser.parse_args()
    for name in arguments.suites:
        if name not in SUITES:
            parser.error(f"no suite {name}: choose from {', '.join(SUITES)}")
    return arguments


def setting() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"
    packages = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in PACKAGES)
    return table(["machine", "software"], [[machine, f"NLopt {libnlopt.version()}, {packages}"]])


def main() -> None:
    arguments, whole = parse_arguments(), Report()
    protocol = bbob.FULL if arguments.full_bbob else bbob.PUBLISHED
    suites = SUITES | {"bbob": partial(bbob.measure, protocol)}
    for name in arguments.suites or suites:
        report = suites[name]()
        print(f"\n## {name}", *report.tables.values(), sep="\n\n", flush=True)
        whole.include(report)

    folder = CACHE / "plots" if arguments.suites else PAGE.with_name("plots")
    for name, draw in whole.plots.items():
        draw(folder / name)
    if whole.targets:
        print("\n## targets", target_table(whole.targets), sep="\n\n")
    if whole.plots:
        print(f"\nThe plots are in {folder}")
    if not arguments.suites:
        fill_in(PAGE, whole.tables | {"targets": target_table(whole.targets), "setting": setting()})
        guard.record()
        print(f"Rewrote {PAGE} and {guard.RECORD}")


if __name__ == "__main__":
    main()
