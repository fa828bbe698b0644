"""The Julia route, without Julia: NLopt.jl's C calls, and the numbers in its patch."""

import json
import re
import sys
import unittest
from ctypes import CDLL

from support import HERE, LAUNCHER, LIBRARIES, SOURCE, ClientTest

FORK = LIBRARIES / "libnlopt.so"
PATCH = (SOURCE / "patches/julia-NLopt.jl-1.1.1.patch").read_text()
ADDED = re.findall(r"^\+ +(?:NLOPT_)?(\w+) = (\d+)$", PATCH, re.MULTILINE)


class Julia(ClientTest):
    def outcome(self, algorithm, library=FORK, launch=()):
        done = self.call(*launch, sys.executable, HERE / "julia_calls.py", library, algorithm)
        self.assertEqual(done.stderr, "")
        return json.loads(done.stdout)

    def test_patch_has_the_librarys_numbers(self):
        names = [name for name, _ in ADDED]
        self.assertEqual(names, 2 * ["LN_QNES", "GN_QNES"] + ["NUM_ALGORITHMS"])
        library = CDLL(str(FORK))
        for name, number in ADDED[:-1]:
            self.assertEqual(library.nlopt_algorithm_from_string(name.encode()), int(number))
        self.assertEqual(int(ADDED[-1][1]), int(ADDED[-2][1]) + 1)

    def test_by_name(self):
        outcome = self.outcome("LN_QNES")
        self.assertIn(("LN_QNES", str(outcome["enum"])), ADDED)
        self.assertGreater(outcome["result"], 0)
        self.assertEqual(outcome["x"][0], 0.5)
        self.assertAlmostEqual(outcome["f"], 0.25, places=10)

    def test_unpatched_package_with_the_redirect(self):
        qnes, bobyqa = self.outcome("LN_QNES"), self.outcome("LN_BOBYQA")
        self.assertNotEqual(qnes["count"], bobyqa["count"])
        self.environment["NLOPT_QNES_REPLACE"] = "LN_BOBYQA"
        self.assertEqual(self.outcome("LN_BOBYQA"), {**qnes, "enum": bobyqa["enum"]})

    def test_launcher_replaces_a_library_opened_by_its_path(self):
        artifact = self.folder / FORK.resolve().name
        artifact.write_text("This would not load.")
        (self.folder / FORK.name).symlink_to(artifact)
        outcome = self.outcome("LN_BOBYQA", self.folder / FORK.name, (LAUNCHER, "run"))
        self.assertEqual(outcome["count"], self.outcome("LN_QNES")["count"])

    def test_excerpts(self):
        self.check_excerpts("julia.md", "julia", "julia/rosenbrock.jl")


if __name__ == "__main__":
    unittest.main()
